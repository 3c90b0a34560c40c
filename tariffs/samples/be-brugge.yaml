# Figures: IVBO's price sheet for the Brugge heat network, 2022. The supplier is a sample.
format: 1
code: be-brugge
name: Warmtenet Brugge
language: nl
supplier:
  code: be
  name: Voorbeeld Warmtenet Brugge (sample)
  street: Voorbeeldrei 2
  postcode: 8000
  city: Brugge
  country: BE
  currency: EUR
  time_zone: Europe/Brussels
  email: warmte@be.example
  # These numbers are made up.
  vat_number: BE0000009896
  registration_number: '0000009896'
  peppol_id: '0208:0000009896'
  iban: BE49 9990 0000 0171
  reference_style: structured
  phone: +32 50 00 00 00
vat_rates:
  - {from: 2021-01-01, percent: 21}
  - {customers: households, from: 2022-04-01, percent: 6, source: Reduction on heat}
  - {customers: businesses, from: 2022-08-01, percent: 6, source: Temporary reduction on heat}
  - {customers: businesses, from: 2023-07-01, percent: 21}
  - {vat_class: standard, from: 2021-01-01, percent: 21}
series:
  social_tariff_ct_per_kwh:
    description: The Belgian social tariff for heat, set each quarter
    unit: ct/kWh
    interval: quarter
  be_ttf: {description: Gas price (TTF), unit: EUR/kWh, interval: year, values: {2022-01-01: 0.09536}}
  be_cte: {description: Constant (CTE), unit: EUR/kWh, interval: year, values: {2022-01-01: 0.0060}}
  be_opt: {description: Distribution (OPT), unit: EUR/kWh, interval: year, values: {2022-01-01: 0.0064297}}
  be_od: {description: Public service (OD), unit: EUR/kWh, interval: year, values: {2022-01-01: 0.0004561}}
  be_lp: {description: Pensions (LP), unit: EUR/kWh, interval: year, values: {2022-01-01: 0.0001174}}
  be_hef: {description: Other levies (HEF), unit: EUR/kWh, interval: year, values: {2022-01-01: 0.0001024}}
  be_fonds: {description: Energy fund (FONDS), unit: EUR/kWh, interval: year, values: {2022-01-01: 0.0009978}}
  be_fed: {description: Federal levy (FED), unit: EUR/kWh, interval: year, values: {2022-01-01: 0.0006559}}
  be_ovt: {description: Fixed distribution (OVT), unit: EUR/year, interval: year, values: {2022-01-01: 75.48}}
  be_dime: {description: Metering (DIME), unit: EUR/year, interval: year, values: {2022-01-01: 11.53}}
versions:
  - name: "2022"
    from: 2022-01-01
    to: 2022-12-31
    source: Tariefblad Warmtenet Brugge 2022
    profile: [170, 150, 130, 80, 40, 40/3, 40/3, 40/3, 30, 80, 120, 160]
    standard_use: lookup(standard_uses, dwelling)
    inputs:
      dwelling:
        label: {nl: Type woning, en: Kind of dwelling}
        type: choice
        choices: [house, apartment]
      social_tariff_from:
        label: {nl: Recht op sociaal tarief vanaf, en: Entitled to the social tariff from}
        type: date
        optional: yes
        entitlement: yes
    parameters:
      ttf:
        label: {nl: Aardgasprijs (TTF), en: Gas price (TTF)}
        value: 0.09536
        unit: EUR/kWh
        source: Endex TTF
        next: value_on("be_ttf")
      cte:
        label: {nl: Constante (CTE), en: Constant (CTE)}
        value: 0.0060
        unit: EUR/kWh
        source: IVBO
        next: value_on("be_cte")
      opt:
        label: {nl: Overbrenging (OPT), en: Distribution (OPT)}
        value: 0.0064297
        unit: EUR/kWh
        source: IMEWO T2
        next: value_on("be_opt")
      od:
        label: {nl: Openbare dienst (OD), en: Public service (OD)}
        value: 0.0004561
        unit: EUR/kWh
        source: IMEWO T2
        next: value_on("be_od")
      lp:
        label: {nl: Pensioenlasten (LP), en: Pensions (LP)}
        value: 0.0001174
        unit: EUR/kWh
        source: IMEWO T2
        next: value_on("be_lp")
      hef:
        label: {nl: Heffingen (HEF), en: Other levies (HEF)}
        value: 0.0001024
        unit: EUR/kWh
        source: IMEWO T2
        next: value_on("be_hef")
      fonds:
        label: {nl: Energiefonds (FONDS), en: Energy fund (FONDS)}
        value: 0.0009978
        unit: EUR/kWh
        source: CREG
        next: value_on("be_fonds")
      fed:
        label: {nl: Federale heffing (FED), en: Federal levy (FED)}
        value: 0.0006559
        unit: EUR/kWh
        source: CREG
        next: value_on("be_fed")
      ref: {label: {nl: Ketelfactor (REF), en: Boiler factor (REF)}, value: 0.9}
      ovt:
        label: {nl: Vaste term (OVT), en: Fixed distribution (OVT)}
        value: 75.48
        unit: EUR/year
        source: IMEWO T2
        next: value_on("be_ovt")
      dime:
        label: {nl: Digitale meting (DIME), en: Metering (DIME)}
        value: 11.53
        unit: EUR/year
        source: IMEWO T2
        next: value_on("be_dime")
      floor: {label: {nl: Ondergrens, en: The floor}, value: 3.00, unit: ct/kWh}
      ceiling: {label: {nl: Bovengrens, en: The ceiling}, value: 7.00, unit: ct/kWh}
      reference_use: {label: {nl: Referentieverbruik, en: Reference use}, value: 9000, unit: kWh/year}
      formula_price:
        label: {nl: Variabele kost volgens de formule, en: The formula's variable price}
        formula: round((ttf + cte + opt + od + lp + hef + fonds + fed) / ref, 4)
        unit: ct/kWh
      formula_fixed:
        label: {nl: Vaste kost volgens de formule, en: The formula's fixed part}
        formula: ovt + dime
        unit: EUR/year
      all_in_price:
        label: {nl: Totaalprijs voor een woning, en: All-in price for a house}
        formula: formula_price + formula_fixed / reference_use
        unit: ct/kWh
      variable_price:
        label: {nl: Variabele kost (VAR.K), en: Variable price (VAR.K)}
        formula: ceiling if all_in_price > ceiling else floor if all_in_price < floor else formula_price
        unit: ct/kWh
      fixed_price:
        label: {nl: Vaste kost (VAST.K), en: Fixed part (VAST.K)}
        formula: formula_fixed if floor <= all_in_price <= ceiling else 0
        unit: EUR/year
      social_price:
        label: {nl: Sociaal tarief, en: Social tariff}
        series: social_tariff_ct_per_kwh
        unit: ct/kWh
    tables:
      standard_uses:
        label: {nl: Standaardverbruik per jaar, en: Standard use a year}
        kind: choices
        unit: kWh
        rows:
          - {for: [house], label: {nl: Woning, en: House}, value: 9000}
          - {for: [apartment], label: {nl: Appartement, en: Apartment}, value: 7500}
    charges:
      heat:
        label: {nl: Warmte, en: Heat}
        billed: use
        price: variable_price
        note:
          nl: De formule geeft voor een woning {all_in_price} in totaal; de prijs blijft tussen {floor} en {ceiling}.
          en: The formula comes to {all_in_price} all in for a house; the price is kept between {floor} and {ceiling}.
      fixed_part:
        label: {nl: Vaste kost, en: Fixed part}
        billed: yearly_365
        price: fixed_price
      social_tariff:
        label: {nl: Warmte aan sociaal tarief, en: Heat at the social tariff}
        billed: use
        when: given(social_tariff_from) and day >= max(social_tariff_from, date("2022-07-01"))
        price: social_price
        replaces: [heat, fixed_part]
        in_advances: no
      disconnection:
        label: {nl: Afsluiten in unit, en: Disconnection}
        billed: one_off
        price: 110.00
        unit: EUR
        vat_class: standard
      reconnection:
        label: {nl: Aansluiten in unit, en: Reconnection}
        billed: one_off
        price: 137.50
        unit: EUR
        vat_class: standard
    checks:
      - label: {nl: Variabele kost volgens de formule, en: The formula's variable price}
        formula: formula_price
        expect: 12.2355
      - label: {nl: Vaste kost volgens de formule, en: The formula's fixed part}
        formula: formula_fixed
        expect: 87.01
      - label: {nl: Een jaar van 9.000 kWh met 21% btw, en: 'A year of 9,000 kWh with 21% VAT'}
        from: 2022-01-01
        to: 2022-12-31
        inputs: {dwelling: house}
        energy: 9000
        vat_percent: 21
        formula: gross
        expect: 762.30
      - label: {nl: Eerste voorschot voor een woning, en: First advance for a house}
        inputs: {dwelling: house}
        energy: 750
        vat_percent: 21
        formula: gross
        expect: 63.53
      - label: {nl: Eerste voorschot voor een appartement, en: First advance for an apartment}
        inputs: {dwelling: apartment}
        energy: 625
        vat_percent: 21
        formula: gross
        expect: 52.94
