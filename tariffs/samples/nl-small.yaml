# Figures: Vattenfall's Dutch price sheet for business heat up to 4,977 GJ a year, 2022. The supplier is a sample.
# Our copy of the sheet lacks three bands and any price past 29,276 GJ. They are `unknown`, not estimated.
format: 1
code: nl-small
name: Stadswarmte kleinzakelijk
language: nl
supplier: nl
series:
  nl_gas_price: {description: Gasprijs met belastingen aan het begin van het halfjaar, unit: EUR/m³, interval: month}
versions:
  - name: 2022-H1
    from: 2022-01-01
    to: 2022-06-30
    source: Tarievenblad Stadswarmte 2022, zakelijk tot en met 4.977 GJ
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
      block_heating:
        label: {nl: Blokverwarming, en: Block heating}
        type: flag
        default: no
      bivalent:
        label: {nl: Bivalente aansluiting, en: Bivalent connection}
        type: flag
        default: no
      operating_hours_surcharge:
        label: {nl: Bedrijfstijdentoeslag overeengekomen, en: Operating-hours surcharge agreed}
        type: flag
        default: no
    parameters:
      zone_1:
        label: {nl: Prijs zone 1, en: Zone 1 price}
        value: 32.57
        unit: EUR/GJ
        next: round((gas_price + supplement_1) / (heating_value * efficiency), 2)
      zone_2:
        label: {nl: Prijs zone 2, en: Zone 2 price}
        value: 32.57
        unit: EUR/GJ
        next: round((gas_price + supplement_2) / (heating_value * efficiency), 2)
      zone_3:
        label: {nl: Prijs zone 3, en: Zone 3 price}
        value: 20.29
        unit: EUR/GJ
        next: round((gas_price + supplement_3) / (heating_value * efficiency), 2)
      block_heating_price:
        label: {nl: 'Prijs van de eerste zone, voor blokverwarming', en: "The first zone's price, for block heating"}
        formula: otherwise(round((gas_reference_price + supplement_1) / (heating_value * efficiency), 2), zone_1)
        public: no
        unit: EUR/GJ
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
      norm_hours: {label: {nl: Normbedrijfstijd, en: Norm}, value: 600, unit: h}
      surcharge_factor: {label: {nl: Toeslagfactor, en: Surcharge factor}, value: 3}
      full_load_hours:
        label: {nl: Vollasturen, en: Full-load hours}
        formula: min(norm_hours, energy / capacity_kwth)
        unit: h
      boiler_indexation:
        label: {nl: Indexatie ketelvergoeding, en: Indexation of the boiler fee}
        next: >-
          0.5 * mean("nl_wages", months=12, lag=3) / mean("nl_wages", months=12, lag=15)
          + 0.5 * mean("nl_materials", months=12, lag=3) / mean("nl_materials", months=12, lag=15)
          if month == 1 else 1
      annual_use_up_to: {label: {nl: Voor een jaarverbruik tot en met, en: For a yearly use up to}, value: 4977, unit: GJ}
      heating_value: {label: {nl: Onderwaarde van aardgas, en: Lower heating value of gas}, value: 31.65, unit: MJ/m³}
      efficiency: {label: {nl: Ketelrendement, en: Boiler efficiency}, value: 92.50, unit: "%"}
      gas_to_kwth: {label: {nl: Vermogen per m³/h gas, en: Capacity per m³/h of gas}, value: 9.2310, unit: kWth/(m³/h)}
      gas_price:
        label: {nl: Gasprijs met belastingen, en: Gas price with taxes}
        unit: EUR/m³
        next: value_on("nl_gas_price")
      # The sheet does not print what makes the zones differ. The third supplement is the printed difference of
      # 12.28 EUR/GJ, turned back into gas.
      supplement_1:
        label: {nl: Toeslag zone 1, en: Zone 1 supplement}
        value: 0
        unit: EUR/m³
        public: no
      supplement_2:
        label: {nl: Toeslag zone 2, en: Zone 2 supplement}
        value: 0
        unit: EUR/m³
        public: no
      supplement_3:
        label: {nl: Toeslag zone 3, en: Zone 3 supplement}
        value: -0.35950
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
          - {from: 29276, value: unknown}
      own_zones:
        label: {nl: Verbruik per zone bij een eigen gasreferentieprijs, en: Heat price from an own gas reference price}
        key_unit: GJ
        unit: EUR/GJ
        public: no
        rows:
          - {from: 0, to: 146, value: "round((gas_reference_price + supplement_1) / (heating_value * efficiency), 2)"}
          - {from: 146, to: 4977, value: "round((gas_reference_price + supplement_2) / (heating_value * efficiency), 2)"}
          - {from: 4977, to: 29276, value: "round((gas_reference_price + supplement_3) / (heating_value * efficiency), 2)"}
          - {from: 29276, value: unknown}
      fixed_fees:
        label: {nl: 'Aansluiting, meterhuur en transport', en: Fixed fee}
        key_unit: kWth
        unit: EUR/month
        rows:
          - {from: 0, to: 50, value: 35.54311}
          - {from: 50, to: 101, value: 43.54145}
          - {from: 101, to: 149, value: 42.80000}
          - {from: 149, to: 231, value: unknown}
          - {from: 231, to: 371, value: 96.14000}
          - {from: 371, to: 601, value: unknown}
          - {from: 601, to: 924, value: 265.71000}
          - {from: 924, to: 1478, value: unknown}
          - {from: 1478, to: 2309, value: 549.37000}
          - {from: 2309, value: 783.19000}
      boiler_rates:
        label: {nl: Vaste periodieke vergoeding, en: Boiler fee}
        key_unit: kWth
        unit: EUR/kWth/month
        rows:
          - {from: 0, to: 101, value: 0}
          - {from: 101, to: 1000, value: boiler_base - boiler_reduction * capacity_kwth}
          - {from: 1000, value: boiler_large}
    charges:
      heat:
        label: {nl: Verbruik warmte, en: Heat}
        billed: use
        price: >-
          block_heating_price if block_heating
          else zones(own_zones) if given(gas_reference_price)
          else zones(heat_zones)
      fixed_fee:
        label: {nl: Kosten RNB en leverancier, en: 'Connection, meter rent and transport'}
        billed: monthly
        price: lookup(fixed_fees, capacity_kwth)
      boiler_fee:
        label: {nl: Vermeden kosten ketel, en: Boiler fee}
        billed: monthly
        quantity: capacity_kwth
        price: lookup(boiler_rates, capacity_kwth)
      operating_hours_surcharge:
        label: {nl: Bedrijfstijdentoeslag, en: Operating-hours surcharge}
        billed: year_end
        when: operating_hours_surcharge
        quantity: amount(boiler_fee)
        price: surcharge_factor * (norm_hours - full_load_hours) / norm_hours
        unit: "%"
        note:
          nl: De toeslag gaat over de ketelvergoeding van het jaar. {energy} bij {capacity_kwth} is {full_load_hours} vollast.
          en: The surcharge is on the year's boiler fee. {energy} at {capacity_kwth} is {full_load_hours} at full load.
        in_advances: no
      invoicing_costs:
        label: {nl: Factuurkosten, en: Invoicing costs}
        billed: one_off
        vat_class: standard
      collection_costs:
        label: {nl: Incassokosten, en: Collection costs}
        billed: one_off
        vat_class: standard
    checks:
      - label: {nl: Vaste kosten per maand bij 750 kWth, en: Fixed costs of a month at 750 kWth}
        inputs: {capacity_kwth: 750}
        energy: 0
        expect: 842.92
      - label: {nl: Ketelvergoeding per maand bij 750 kWth, en: Boiler fee of a month at 750 kWth}
        inputs: {capacity_kwth: 750}
        formula: amount(boiler_fee)
        expect: 577.21
      - label: {nl: Warmteprijs bij € 1 per m³ gas, en: Heat price at € 1 per m³ of gas}
        formula: unit("EUR/m³") / (heating_value * efficiency)
        unit: EUR/GJ
        expect: 34.16

  - name: 2022-H2
    based_on: 2022-H1
    from: 2022-07-01
    to: 2022-12-31
