# Figures: Vattenfall's Dutch price sheet for business heat above 4,977 GJ a year, 2022. The supplier is a sample.
format: 1
code: nl-large
name: Stadswarmte grootzakelijk
language: nl
supplier:
  code: nl
  name: Voorbeeld Warmte B.V. (sample)
  street: Voorbeeldkade 1
  postcode: 1000 AA
  city: Amsterdam
  country: NL
  currency: EUR
  time_zone: Europe/Amsterdam
  email: warmte@nl.example
  # These numbers are made up.
  vat_number: NL000000012B01
  registration_number: '00000001'
  peppol_id: '0106:00000001'
  iban: NL69 TEST 0000 0000 01
  phone: +31 20 000 0000
vat_rates:
  - {from: 2021-01-01, percent: 21}
  - {from: 2022-07-01, percent: 9, source: Temporary reduction on energy}
  - {from: 2023-01-01, percent: 21}
  - {vat_class: standard, from: 2021-01-01, percent: 21}
series:
  outdoor_temperature: {description: Outdoor temperature, unit: °C, interval: hour}
  nl_ttf_quote: {description: TTF-kwartaalprijs op de eerste van de maand, unit: EUR/m³, interval: month}
  nl_wages: {description: 'CBS cao-lonen per uur, SBI 24-30 en 33', interval: month}
  nl_materials: {description: 'CBS afzetprijzen binnenland, SBI 25', interval: month}
versions:
  - name: 2022-Q1
    from: 2022-01-01
    to: 2022-03-31
    source: Tarievenblad stadswarmte 2022, grootzakelijk
    profile: [170, 150, 130, 80, 40, 40/3, 40/3, 40/3, 30, 80, 120, 160]
    inputs:
      capacity_kwth:
        label: {nl: Aangesloten vermogen, en: Connected capacity}
        unit: kWth
        minimum: 0
        fallback: gas_capacity_m3h * gas_to_kwth
      gas_capacity_m3h:
        label: {nl: Gascapaciteit, en: Capacity in gas}
        unit: m³/h
        optional: yes
        minimum: 0
      gas_reference_price:
        label: {nl: Eigen gasreferentieprijs, en: Own gas reference price}
        unit: EUR/m³
        optional: yes
        minimum: 0
      additional_kwth:
        label: {nl: Additionele capaciteit, en: Additional capacity}
        unit: kWth
        default: 0
        minimum: 0
        maximum: capacity_kwth
      block_heating:
        label: {nl: Blokverwarming, en: Block heating}
        type: flag
        default: no
      bivalent:
        label: {nl: Bivalente aansluiting, en: Bivalent connection}
        type: flag
        default: no
    parameters:
      zone_1:
        label: {nl: Prijs zone 1, en: Zone 1 price}
        value: 36.14
        unit: EUR/GJ
        next: round((ttf + mark_up + supplement_1) / (heating_value * efficiency), 2)
      zone_2:
        label: {nl: Prijs zone 2, en: Zone 2 price}
        value: 36.14
        unit: EUR/GJ
        next: round((ttf + mark_up + supplement_2) / (heating_value * efficiency), 2)
      zone_3:
        label: {nl: Prijs zone 3, en: Zone 3 price}
        value: 23.86
        unit: EUR/GJ
        next: round((ttf + mark_up + supplement_3) / (heating_value * efficiency), 2)
      zone_4:
        label: {nl: Prijs zone 4, en: Zone 4 price}
        value: 22.41
        unit: EUR/GJ
        next: round((ttf + mark_up + supplement_4) / (heating_value * efficiency), 2)
      zone_5:
        label: {nl: Prijs zone 5, en: Zone 5 price}
        value: 22.03
        unit: EUR/GJ
        next: round((ttf + mark_up + supplement_5) / (heating_value * efficiency), 2)
      block_heating_price:
        label: {nl: 'Prijs van de eerste zone, voor blokverwarming', en: "The first zone's price, for block heating"}
        formula: otherwise(round((gas_reference_price + supplement_1) / (heating_value * efficiency), 2), zone_1)
        public: no
        unit: EUR/GJ
      transport_fixed:
        label: {nl: Regionaal transport per aansluiting, en: Regional transport per connection}
        value: 68.00
        unit: EUR/month
      transport_per_kwth:
        label: {nl: Regionaal transport per kWth, en: Regional transport per kWth}
        value: 0.19417
        unit: EUR/kWth/month
      national_base:
        label: {nl: Basislastcapaciteit (TBC), en: Base capacity (TBC)}
        value: 0.36350
        unit: EUR/kWth/month
      national_additional:
        label: {nl: Additionele capaciteit (TTAC), en: Additional capacity (TTAC)}
        value: 0.36350
        unit: EUR/kWth/month
      boiler_base:
        label: {nl: Basistarief ketel, en: Boiler base rate}
        value: 1.0383333
        unit: EUR/kWth/month
        next: round(old(boiler_base) * boiler_indexation, 7)
      boiler_reduction:
        label: {nl: Korting per kWth, en: Reduction per kWth}
        value: 0.0003583
        unit: EUR/kWth/kWth/month
        next: round(old(boiler_reduction) * boiler_indexation, 7)
      boiler_large:
        label: {nl: Keteltarief vanaf 1.000 kWth, en: 'Boiler rate from 1,000 kWth'}
        value: 0.6783333
        unit: EUR/kWth/month
        next: round(old(boiler_large) * boiler_indexation, 7)
      boiler_indexation:
        label: {nl: Indexatie ketelvergoeding, en: Indexation of the boiler fee}
        next: >-
          0.5 * mean("nl_wages", months=12, lag=3) / mean("nl_wages", months=12, lag=15)
          + 0.5 * mean("nl_materials", months=12, lag=3) / mean("nl_materials", months=12, lag=15)
          if month == 1 else 1
      annual_use_above: {label: {nl: Voor een jaarverbruik boven, en: For a yearly use above}, value: 4977, unit: GJ}
      heating_value: {label: {nl: Onderwaarde van aardgas, en: Lower heating value of gas}, value: 31.65, unit: MJ/m³}
      efficiency: {label: {nl: Ketelrendement, en: Boiler efficiency}, value: 92.50, unit: "%"}
      gas_to_kwth: {label: {nl: Vermogen per m³/h gas, en: Capacity per m³/h of gas}, value: 9.2310, unit: kWth/(m³/h)}
      ttf:
        label: {nl: Gemiddelde van zes TTF-kwartaalprijzen, en: Mean of six TTF quarterly quotes}
        unit: EUR/m³
        next: mean("nl_ttf_quote", months=6)
      mark_up: {label: {nl: Opslag, en: Mark-up}, value: 0.00666, unit: EUR/m³}
      # The sheet does not print what makes the zones differ. These are assumed: the taxes on gas by bracket in 2022,
      # which give the printed differences of three quarters (the second's is 4 ct off). Check them before real use.
      supplement_1:
        label: {nl: Toeslag zone 1, en: Zone 1 supplement}
        value: 0.44972
        unit: EUR/m³
        public: no
      supplement_2:
        label: {nl: Toeslag zone 2, en: Zone 2 supplement}
        value: 0.44972
        unit: EUR/m³
        public: no
      supplement_3:
        label: {nl: Toeslag zone 3, en: Zone 3 supplement}
        value: 0.09022
        unit: EUR/m³
        public: no
      supplement_4:
        label: {nl: Toeslag zone 4, en: Zone 4 supplement}
        value: 0.04777
        unit: EUR/m³
        public: no
      supplement_5:
        label: {nl: Toeslag zone 5, en: Zone 5 supplement}
        value: 0.03658
        unit: EUR/m³
        public: no
    tables:
      heat_zones:
        label: {nl: Verbruik per zone, en: Heat price by zone}
        key_unit: GJ
        unit: EUR/GJ
        rows:
          - {from: 0, to: 146, value: zone_1}
          - {from: 146, to: 4977, value: zone_2}
          - {from: 4977, to: 29276, value: zone_3}
          - {from: 29276, to: 292763, value: zone_4}
          - {from: 292763, value: zone_5}
      own_zones:
        label: {nl: Verbruik per zone bij een eigen gasreferentieprijs, en: Heat price from an own gas reference price}
        key_unit: GJ
        unit: EUR/GJ
        public: no
        rows:
          - {from: 0, to: 146, value: "round((gas_reference_price + supplement_1) / (heating_value * efficiency), 2)"}
          - {from: 146, to: 4977, value: "round((gas_reference_price + supplement_2) / (heating_value * efficiency), 2)"}
          - {from: 4977, to: 29276, value: "round((gas_reference_price + supplement_3) / (heating_value * efficiency), 2)"}
          - {from: 29276, to: 292763, value: "round((gas_reference_price + supplement_4) / (heating_value * efficiency), 2)"}
          - {from: 292763, value: "round((gas_reference_price + supplement_5) / (heating_value * efficiency), 2)"}
      metering_fees:
        label: {nl: Aansluit- en meetdienst, en: Connection and metering fee}
        key_unit: kWth
        unit: EUR/month
        rows:
          - {from: 0, to: 231, value: 79.90}
          - {from: 231, to: 371, value: 92.15}
          - {from: 371, to: 601, value: 136.21}
          - {from: 601, to: 924, value: 145.93}
          - {from: 924, to: 1478, value: 161.46}
          - {from: 1478, to: 2309, value: 187.34}
          - {from: 2309, to: 3694, value: 191.66}
          - {from: 3694, to: 6001, value: 242.23}
          - {from: 6001, to: 9232, value: 259.06}
          - {from: 9232, to: 14771, value: 282.61}
          - {from: 14771, to: 23079, value: 338.97}
          - {from: 23079, value: 464.63}
      boiler_rates:
        label: {nl: Vaste periodieke vergoeding, en: Boiler fee}
        key_unit: kWth
        unit: EUR/kWth/month
        rows:
          - {from: 0, to: 1000, value: boiler_base - boiler_reduction * capacity_kwth}
          - {from: 1000, value: boiler_large}
    charges:
      heat:
        label: {nl: Verbruik warmte, en: Heat}
        billed: use
        price: >-
          block_heating_price if block_heating
          else zones(own_zones) if given(gas_reference_price)
          else zones(heat_zones)
      transport_fixed:
        label: {nl: Kosten transport RNB vast, en: 'Regional transport, fixed'}
        billed: monthly
        price: transport_fixed
      transport_capacity:
        label: {nl: Kosten transport RNB var, en: 'Regional transport, by capacity'}
        billed: monthly
        quantity: capacity_kwth
        price: transport_per_kwth
      metering:
        label: {nl: Kosten aansl/meetdienst RNB, en: Connection and metering}
        billed: monthly
        price: lookup(metering_fees, capacity_kwth)
      national_base:
        label: {nl: Basislast transport LNB, en: 'National transport, base capacity'}
        billed: monthly
        quantity: capacity_kwth - additional_kwth if additional_kwth > 0 else capacity_kwth
        price: national_base
      national_additional:
        label: {nl: Additioneel transport LNB, en: 'National transport, additional capacity'}
        billed: monthly
        quantity: additional_kwth
        price: national_additional
      boiler_fee:
        label: {nl: Vermeden kosten ketel, en: Boiler fee}
        billed: monthly
        quantity: capacity_kwth
        price: lookup(boiler_rates, capacity_kwth)
      invoicing_costs:
        label: {nl: Factuurkosten, en: Invoicing costs}
        billed: one_off
        vat_class: standard
      collection_costs:
        label: {nl: Incassokosten, en: Collection costs}
        billed: one_off
        vat_class: standard
    checks:
      - label: {nl: Vaste kosten per maand bij 2.000 kWth, en: 'Fixed costs of a month at 2,000 kWth'}
        inputs: {capacity_kwth: 2000}
        energy: 0
        expect: 2727.35
      - label: {nl: Ketelvergoeding per maand bij 2.000 kWth, en: 'Boiler fee of a month at 2,000 kWth'}
        inputs: {capacity_kwth: 2000}
        formula: amount(boiler_fee)
        expect: 1356.67
      - label: {nl: Warmteprijs bij € 1 per m³ gas, en: Heat price at € 1 per m³ of gas}
        formula: unit("EUR/m³") / (heating_value * efficiency)
        unit: EUR/GJ
        expect: 34.16

  - name: 2022-Q2
    based_on: 2022-Q1
    from: 2022-04-01
    to: 2022-06-30
    parameters:
      zone_1: {value: 37.13}
      zone_2: {value: 37.13}
      zone_3: {value: 24.89}
      zone_4: {value: 23.44}
      zone_5: {value: 23.06}

  - name: 2022-Q3
    based_on: 2022-Q2
    from: 2022-07-01
    to: 2022-09-30
    parameters:
      zone_1: {value: 46.19}
      zone_2: {value: 46.19}
      zone_3: {value: 33.91}
      zone_4: {value: 32.46}
      zone_5: {value: 32.08}

  - name: 2022-Q4
    based_on: 2022-Q3
    from: 2022-10-01
    to: 2022-12-31
    parameters:
      zone_1: {value: 65.45}
      zone_2: {value: 65.45}
      zone_3: {value: 53.17}
      zone_4: {value: 51.72}
      zone_5: {value: 51.34}
