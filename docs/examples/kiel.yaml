# The capacity prices published for Kiel, Germany. The supplier and dates are samples.
code: de-kiel
name: Fernwärme Leistungspreis
language: de
supplier:
  code: kiel
  name: Beispiel Fernwärme Kiel (sample)
  country: DE
  currency: EUR
  time_zone: Europe/Berlin
  needs_second_person: no
vat_rates:
  - {from: 2021-01-01, percent: 19}
  - {from: 2022-10-01, percent: 7}
  - {from: 2024-04-01, percent: 19}
versions:
  - name: "2022"
    from: 2022-01-01
    inputs:
      capacity_kwth:
        label: {de: Anschlussleistung, en: Connected capacity}
        unit: kW
        minimum: 0
    tables:
      capacity_prices:
        label: {de: Leistungspreis, en: Capacity price}
        key_unit: kW
        unit: EUR/kW/year
        rows:
          - {from: 0, to: 50, value: 93.01}
          - {from: 50, to: 100, value: 57.62}
          - {from: 100, to: 300, value: 46.77}
          - {from: 300, value: 35.18}
    charges:
      capacity:
        label: {de: Leistungspreis, en: Capacity}
        billed: yearly
        quantity: capacity_kwth
        price: blocks(capacity_prices)
    checks:
      - label: {de: Ein Jahr mit 400 kW, en: A year at 400 kW}
        from: 2022-01-01
        to: 2022-12-31
        inputs: {capacity_kwth: 400}
        expect: 20403.50
