# The energy price and return-temperature incentive published for Skive, Denmark. The supplier and dates are samples.
code: dk-skive
name: Fjernvarme med motivationstarif
language: da
supplier:
  code: dk
  name: Eksempel Fjernvarme (sample)
  country: DK
  currency: DKK
  time_zone: Europe/Copenhagen
  needs_second_person: no
vat_rates:
  - {from: 2021-01-01, percent: 25}
versions:
  - name: "2022"
    from: 2022-01-01
    inputs:
      return_temperature:
        label: {da: Returtemperatur, en: Return temperature}
        unit: °C
        optional: yes
    parameters:
      energy_price: {label: {da: Energipris, en: Energy price}, value: 545, unit: DKK/MWh}
      expected: {label: {da: Forventet returtemperatur, en: Expected return}, value: 40.7, unit: °C}
      dead_band: {label: {da: Neutral zone, en: Dead band}, value: 5, unit: °C}
      reward: {label: {da: Fradrag pr. grad, en: Reward per degree}, value: 2, unit: "%/°C"}
      penalty: {label: {da: Tillæg pr. grad, en: Penalty per degree}, value: 1, unit: "%/°C"}
      measured:
        label: {da: Målt returtemperatur, en: Measured return}
        formula: otherwise(return_temperature, mean_return_temperature)
        unit: °C
    charges:
      heat:
        label: {da: Varme, en: Heat}
        billed: use
        price: energy_price
      incentive:
        label: {da: Motivationstarif, en: Return-temperature incentive}
        billed: bill_end
        quantity: amount(heat)
        price: >-
          (measured - expected) * reward if measured < expected
          else (measured - expected) * penalty if measured > expected + dead_band
          else 0
        unit: "%"
        in_advances: no
    checks:
      - label: 38 °C
        inputs: {return_temperature: 38}
        energy: 18
        energy_unit: MWh
        formula: amount(incentive)
        expect: -529.74
      - {label: 43 °C, inputs: {return_temperature: 43}, energy: 18000, formula: amount(incentive), expect: 0.00}
      - {label: 48 °C, inputs: {return_temperature: 48}, energy: 18000, formula: amount(incentive), expect: 716.13}
