# An invented tariff with one charge for each recipe in docs/tariffs.md. No real sheet has them all.
code: recipes
name: Recipes (sample)
supplier:
  code: recipes
  name: Sample Heat
  country: FI
  currency: EUR
  time_zone: Europe/Helsinki
  needs_second_person: no
vat_rates:
  - {from: 2021-01-01, percent: 10}
  - {vat_class: standard, from: 2021-01-01, percent: 24}
series:
  sample_market_price:
    unit: EUR/MWh
    interval: month
    values: {2022-01-01: 80, 2022-02-01: 60}
versions:
  - name: "2022"
    from: 2022-01-01
    inputs:
      area: {label: Heated area, unit: m², default: 0}
      dwellings: {label: Dwellings, unit: dwelling, default: 0}
      meter_size: {label: Meter size, type: choice, choices: [Qn1.5, Qn6], default: Qn1.5}
      capacity_kwth: {label: Capacity, unit: kW}
    parameters:
      market: {label: Market price, series: sample_market_price, unit: EUR/MWh}
      fee_base: {label: Base fee above 100 kW, value: 400, unit: EUR/year}
      fee_slope: {label: Fee per kW above 100 kW, value: 16, unit: EUR/kW/year}
      water_constant: {label: Heat capacity of water, value: 860, unit: °C*m³/MWh}
      cooling: {label: Cooling, formula: "round(energy * water_constant / volume, 1)", unit: °C}
      billing_power: {label: Billing power, formula: "round_up(peak_power(3, 12), 5)", unit: kW}
      minimum: {label: Minimum charge for heat, value: 1200, unit: EUR/year}
    tables:
      meter_rents:
        label: Meter rent
        kind: choices
        unit: EUR/month
        rows:
          - {for: [Qn1.5], value: 4.50}
          - {for: [Qn6], value: 9.00}
      capacity_fees:
        label: Capacity fee
        kind: bands_inclusive
        key_unit: kW
        unit: EUR/year
        rows:
          - {from: 0, to: 100, value: 2000}
          - {from: 100, value: fee_base + fee_slope * capacity_kwth}
      rebates:
        label: Rebate on all heat
        key_unit: MWh
        unit: EUR/MWh
        rows:
          - {from: 0, to: 500, value: 0}
          - {from: 500, value: 2}
      cooling_rates:
        label: Cooling incentive
        kind: curve
        key_unit: °C
        unit: "%"
        rows:
          - {from: 15, value: 10}
          - {from: 25, value: 0}
          - {from: 35, value: 0}
          - {from: 45, value: -5}
    charges:
      area_fee: {label: Area fee, billed: yearly, quantity: area, price: 3.65, unit: EUR/m²/year}
      dwelling_fee: {label: Dwelling fee, billed: daily, quantity: dwellings, price: 0.20, unit: EUR/dwelling/day}
      meter_rent: {label: Meter rent, billed: monthly, price: "lookup(meter_rents, meter_size)", vat_class: standard}
      capacity_fee: {label: Capacity fee, billed: monthly, price: "lookup(capacity_fees, capacity_kwth)"}
      service: {label: Service, billed: monthly, price: 12.40, unit: EUR/month, includes_vat: 24, vat_class: standard}
      heat: {label: Heat, billed: use, price: market + 5}
      rebate: {label: Rebate, billed: year_end, quantity: energy, price: "-lookup(rebates, energy)"}
      power: {label: Power fee, billed: month_end, quantity: billing_power, price: 2, unit: EUR/kW, when: business}
      cooling:
        label: Cooling incentive
        billed: bill_end
        when: volume > 0
        quantity: amount(heat)
        price: lookup(cooling_rates, cooling)
        in_advances: no
      shortfall:
        label: Up to the minimum charge
        billed: bill_end
        price: max(0, minimum * years - amount(heat))
        unit: EUR
      levy: {label: Municipal levy, billed: bill_end, quantity: "amount(heat, capacity_fee)", price: 1.5, unit: "%"}
