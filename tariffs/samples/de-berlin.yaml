# Figures: Vattenfall Wärme Berlin's price lists VG 1.2/2022, 2022-2 and 2022-3. The supplier is a sample.
format: 1
code: de-berlin
name: Fernwärme Berlin, Versorgungsgebiet 1
language: de
supplier:
  code: de
  name: Beispiel Wärme Berlin GmbH (sample)
  street: Beispielufer 4
  postcode: 10115
  city: Berlin
  country: DE
  currency: EUR
  time_zone: Europe/Berlin
  email: waerme@de.example
  # These numbers are made up.
  vat_number: DE000000011
  registration_number: HRB 000000 B
  iban: DE09 0000 0000 0000 0000 01
  phone: +49 30 23125000
vat_rates:
  - {from: 2021-01-01, percent: 19}
  - {from: 2022-10-01, percent: 7, source: Temporary reduction on gas and heat}
  - {from: 2024-04-01, percent: 19}
  - {vat_class: standard, from: 2021-01-01, percent: 19}
series:
  de_coal: {description: 'Steinkohle, GP09-051, 2015 = 100', interval: year, values: {2021-01-01: 168.80}}
  de_capital_goods: {description: 'Investitionsgüter, GP-X002, 2015 = 100', interval: year, values: {2021-01-01: 107.80}}
  de_gas: {description: 'Erdgas für Haushalte, GP09-352221-01, 2015 = 100', interval: year, values: {2021-01-01: 101.00}}
  de_oil: {description: Heizöl EL nach Steuererstattung, unit: EUR/hl, interval: year, values: {2021-01-01: 58.69}}
  de_wood_chips: {description: 'Holzhackschnitzel, GP09-161023, 2015 = 100', interval: year, values: {2021-01-01: 62.30}}
  de_wood_pellets: {description: 'Holzpellets, GP09-162914908, 2015 = 100', interval: year, values: {2021-01-01: 99.80}}
  de_wages: {description: 'Löhne, 62221-0002, 2020 = 100', interval: year, values: {2021-01-01: 101.80}}
  de_co2_certificates: {description: CO₂-Zertifikate, unit: EUR/t, interval: year, values: {2021-01-01: 70.03}}
  de_ecarbix: {description: ECarbix, unit: EUR/t, interval: year, values: {2021-01-01: 53.11}}
versions:
  - name: "2022"
    from: 2022-04-01
    source: Preisliste VG 1.2/2022
    profile: [170, 150, 130, 80, 40, 40/3, 40/3, 40/3, 30, 80, 120, 160]
    inputs:
      flow_m3h:
        label: {de: Heizwasserdurchfluss, en: Heating-water flow}
        unit: m³/h
        minimum: 0
      hot_water_kw:
        label: {de: Leistung für Warmwasser und Lüftung, en: Power for hot water and ventilation}
        unit: kW
        default: 0
        minimum: 0
      natur_mix:
        label: {de: Fernwärme Natur Mix, en: Natur Mix}
        type: flag
        default: no
    parameters:
      base_price_heating:
        label: {de: Grundpreis Raumheizung, en: Base price for space heating}
        value: 4793.09
        unit: EUR/(m³/h)/year
        next: round(old(base_price_heating) * gpf / old(gpf), 2)
      base_price_hot_water:
        label: {de: Grundpreis Warmwasser und Lüftung, en: Base price for hot water and ventilation}
        value: 52.55
        unit: EUR/kW/year
        next: round(old(base_price_hot_water) * gpf / old(gpf), 2)
      energy_price:
        label: {de: Arbeitspreis, en: Energy price}
        value: 3.939
        unit: ct/kWh
        next: round(old(energy_price) * apf / old(apf), 3)
      energy_price_mwh:
        label: {de: Arbeitspreis für Zähler in MWh, en: The price for meters in MWh}
        formula: round(energy_price, 2)
        unit: EUR/MWh
      energy_price_gj:
        label: {de: Arbeitspreis für Zähler in GJ, en: The price for meters in GJ}
        formula: round(energy_price, 5)
        unit: EUR/GJ
      natur_mix_price:
        label: {de: Arbeitspreis Natur Mix, en: Natur Mix price}
        value: 7.008
        unit: ct/kWh
        next: round(old(natur_mix_price) * apf_natur_mix / old(apf_natur_mix), 3)
      emission_price:
        label: {de: Emissionspreis, en: Emission price}
        value: 1.558
        unit: ct/kWh
        next: round(old(emission_price) * epf / old(epf), 3)
      water_loss_price:
        label: {de: Heizwasserverlust, en: Water loss}
        value: 8.18
        unit: EUR/m³
        next: round(old(water_loss_price) * mpf / old(mpf), 2)
      contribution: {label: {de: Baukostenzuschuss, en: Construction contribution}, value: 51.12, unit: EUR/kW}
      allocation_households:
        label: {de: Zuteilungsfaktor Privathaushalte, en: Allocation factor for households}
        value: 0.7000
      allocation_others: {label: {de: Zuteilungsfaktor Andere, en: Allocation factor for others}, value: 0.7000}
      allocation:
        label: {de: Zuteilungsfaktor, en: Allocation factor}
        formula: allocation_others if business else allocation_households
      coal:
        label: {de: Steinkohle (K), en: Coal (K)}
        value: 168.80
        next: round(mean("de_coal", months=12, lag=3, ending=12), 2)
      coal_base: {label: {de: Steinkohle Basis (K₀), en: Coal base (K₀)}, value: 67.10}
      capital_goods:
        label: {de: Investitionsgüter (I), en: Capital goods (I)}
        value: 107.80
        next: round(mean("de_capital_goods", months=12, lag=3, ending=12), 2)
      capital_goods_base: {label: {de: Investitionsgüter Basis (I₀), en: Capital goods base (I₀)}, value: 93.80}
      gas:
        label: {de: Erdgas (EG), en: Gas (EG)}
        value: 101.00
        next: round(mean("de_gas", months=12, lag=3, ending=12), 2)
      gas_base: {label: {de: Erdgas Basis (EG₀), en: Gas base (EG₀)}, value: 75.90}
      oil:
        label: {de: Heizöl (EL), en: Heating oil (EL)}
        value: 58.69
        source: Nach Abzug der Steuererstattung von 1,636 €/hl
        unit: EUR/hl
        next: round(mean("de_oil", months=12, lag=3, ending=12), 2)
      oil_base: {label: {de: Heizöl Basis (EL₀), en: Heating oil base (EL₀)}, value: 45.15, unit: EUR/hl}
      wood_chips:
        label: {de: Holzhackschnitzel (HS), en: Wood chips (HS)}
        value: 62.30
        next: round(mean("de_wood_chips", months=12, lag=3, ending=12), 2)
      wood_chips_base: {label: {de: Holzhackschnitzel Basis (HS₀), en: Wood chips base (HS₀)}, value: 57.00}
      pellets:
        label: {de: Holzpellets (HP), en: Wood pellets (HP)}
        value: 99.80
        next: round(mean("de_wood_pellets", months=12, lag=3, ending=12), 2)
      pellets_base: {label: {de: Holzpellets Basis (HP₀), en: Wood pellets base (HP₀)}, value: 49.00}
      wages:
        label: {de: Lohn (L), en: Wages (L)}
        value: 101.80
        next: round(mean("de_wages", months=12, lag=3, ending=12), 2)
      wages_base: {label: {de: Lohn Basis (L₀), en: Wages base (L₀)}, value: 69.50}
      carbon:
        label: {de: CO₂-Zertifikate (ZP), en: CO₂ certificates (ZP)}
        value: 70.03
        unit: EUR/t
        next: round(mean("de_co2_certificates", months=12, lag=3, ending=12), 2)
      carbon_base: {label: {de: CO₂-Zertifikate Basis (ZP₀), en: CO₂ certificates base (ZP₀)}, value: 20.89, unit: EUR/t}
      gpf:
        label: {de: Faktor Grundpreis (GPF), en: Base price factor (GPF)}
        formula: round(0.32 * wages / wages_base + 0.68 * capital_goods / capital_goods_base, 4)
      apf:
        label: {de: Faktor Arbeitspreis (APF), en: Energy price factor (APF)}
        formula: >-
          round(0.36 + 0.15 * coal / coal_base + 0.20 * gas / gas_base + 0.24 * wages / wages_base
          + 0.05 * oil / oil_base, 4)
      apf_natur_mix:
        label: {de: Faktor Arbeitspreis Natur Mix, en: Natur Mix price factor}
        formula: >-
          round(0.35 + 0.15 * wages / wages_base + 0.20 * wood_chips / wood_chips_base
          + 0.25 * pellets / pellets_base + 0.05 * gas / gas_base, 4)
      mpf:
        label: {de: Faktor Mengenpreis (MPF), en: Volume price factor (MPF)}
        formula: round(0.5 * gpf + 0.5 * apf, 4)
      epf:
        label: {de: Faktor Emissionspreis (EPF), en: Emission price factor (EPF)}
        formula: round(carbon / carbon_base, 4)
      factors_at_base: {label: {de: Alle Faktoren im Basisjahr, en: Every factor in its base year}, value: 1.0000}
      fuel_share:
        label: {de: Anteil der Brennstoffe an der Änderung des APF, en: The fuels' share of the change in APF}
        unit: "%"
        next: >-
          round((0.15 * (coal - old(coal)) / coal_base + 0.20 * (gas - old(gas)) / gas_base
          + 0.05 * (oil - old(oil)) / oil_base) / (apf - old(apf)), 1) if apf != old(apf) else 0
      fuel_share_natur_mix:
        label: {de: Anteil der Brennstoffe an der Änderung bei Natur Mix, en: The fuels' share of the change in Natur Mix}
        unit: "%"
        next: >-
          round((0.20 * (wood_chips - old(wood_chips)) / wood_chips_base + 0.25 * (pellets - old(pellets)) / pellets_base
          + 0.05 * (gas - old(gas)) / gas_base) / (apf_natur_mix - old(apf_natur_mix)), 1)
          if apf_natur_mix != old(apf_natur_mix) else 0
    charges:
      base_heating:
        label: {de: Grundpreis Raumheizung, en: 'Base price, space heating'}
        billed: yearly
        quantity: flow_m3h
        price: base_price_heating
        agreed_index: gpf
      base_hot_water:
        label: {de: Grundpreis Warmwasser und Lüftung, en: 'Base price, hot water and ventilation'}
        billed: yearly
        quantity: hot_water_kw
        price: base_price_hot_water
        agreed_index: gpf
      heat:
        label: {de: Arbeitspreis, en: Energy}
        billed: use
        price: energy_price_gj if meter_unit == "GJ" else energy_price_mwh if meter_unit == "MWh" else energy_price
        agreed_index: apf
      natur_mix:
        label: {de: Arbeitspreis Fernwärme Natur Mix, en: 'Energy, Natur Mix'}
        billed: use
        when: natur_mix
        price: natur_mix_price
        agreed_index: apf_natur_mix
        replaces: [heat]
      emission:
        label: {de: Emissionspreis, en: Emission price}
        billed: use
        price: emission_price * allocation
        agreed_index: epf
      water_loss:
        label: {de: Heizwasserverlust, en: Water loss}
        billed: use
        quantity: water_loss
        price: water_loss_price
        agreed_index: mpf
        in_advances: no
      construction_contribution:
        label: {de: Baukostenzuschuss, en: Construction contribution}
        billed: one_off
        price: contribution
      connection_costs:
        label: {de: Hausanschlusskosten, en: Connection costs}
        billed: one_off
      work:
        label: {de: Sonstige Leistungen nach Aufwand, en: Work at cost}
        billed: one_off
        vat_class: standard
    checks:
      - &gpf {label: GPF, formula: gpf, expect: 1.2502}
      - &apf {label: APF, formula: apf, expect: 1.4200}
      - &natur_mix {label: APF Natur Mix, formula: apf_natur_mix, expect: 1.3640}
      - &mpf {label: MPF, formula: mpf, expect: 1.3351}
      - {label: EPF, formula: epf, expect: 3.3523}
      - &gj
        label: {de: Arbeitspreis je GJ, en: Energy price per GJ}
        formula: energy_price_gj
        expect: 10.94167
      - &year
        label: {de: Ein Jahr mit 1 m³/h und 19 % Umsatzsteuer, en: A year of 1 m³/h with 19% VAT}
        from: 2023-01-01
        to: 2023-12-31
        inputs: {flow_m3h: 1}
        energy: 0
        vat_percent: 19
        formula: gross
        expect: 5703.78

  - name: 2022-2
    based_on: "2022"
    from: 2022-10-01
    source: Preisliste VG 1.2/2022-2

  - name: 2022-3
    based_on: 2022-2
    from: 2023-01-15
    source: Preisliste VG 1.2/2022-3
    parameters:
      # The index is replaced. With the previous version restated on it, the factor jumps and no price does.
      carbon:
        label: ECarbix (ZP)
        value: 53.11
        previous: 53.11
        next: round(mean("de_ecarbix", months=12, lag=3, ending=12), 2)
      carbon_base: {label: {de: ECarbix Basis (ZP₀), en: ECarbix base (ZP₀)}, value: 7.65, previous: 7.65}
    checks: [*gpf, *apf, *natur_mix, *mpf, {label: EPF, formula: epf, expect: 6.9425}, *gj, *year]
