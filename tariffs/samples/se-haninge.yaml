# Figures: Vattenfall's price list for ground heat in Haninge, Tyresö and Älta, 2022. The supplier is a sample.
format: 1
code: se-haninge
name: Markvärme Haninge, Tyresö och Älta
language: sv
supplier:
  code: se
  name: Exempel Fjärrvärme AB (sample)
  street: Exempelvägen 3
  postcode: 136 40
  city: Handen
  country: SE
  currency: SEK
  time_zone: Europe/Stockholm
  email: varme@se.example
  # These numbers are made up.
  vat_number: SE000000999301
  registration_number: '0000009993'
  peppol_id: '0007:0000009993'
  legal_notice: Godkänd för F-skatt
  bankgiro: 000-0018
  reference_style: ocr
  phone: +46 8 465 004 00
vat_rates:
  - {from: 2021-01-01, percent: 25}
  - {vat_class: standard, from: 2021-01-01, percent: 25}
series:
  network_m3_per_mwh:
    description: The network's mean flow per unit of heat
    unit: m³/MWh
    interval: month
    network_flow: yes
versions:
  - name: "2022"
    from: 2022-01-01
    to: 2022-12-31
    source: Prislista markvärme för företag 2022
    profile: [170, 150, 130, 80, 40, 40/3, 40/3, 40/3, 30, 80, 120, 160]
    inputs:
      subscribed_kw:
        label: {sv: Abonnerad effekt, en: Subscribed power}
        unit: kW
        minimum: subscription_lowest
      reference_volume_mwh:
        label: {sv: Angiven årsvolym, en: Yearly volume as entered}
        unit: MWh
        optional: yes
        minimum: 0
    parameters:
      power_price: {label: {sv: Effektpris, en: Power price}, value: 941, unit: SEK/kW/year}
      overdraw_price: {label: {sv: Överuttagsavgift, en: Overdraw fee}, value: 1881, unit: SEK/kW}
      flow_price: {label: {sv: Flödespris, en: Flow price}, value: 4, unit: SEK/m³}
      subscription_lowest: {label: {sv: Lägsta abonnerade effekt, en: Lowest subscription}, value: 5, unit: kW}
      subscription_temperature:
        label: {sv: Dimensionerande utomhustemperatur, en: Design outdoor temperature}
        value: -14
        unit: °C
      subscription_first_month: {label: {sv: Effektsignaturens första månad, en: First month of the signature}, value: 10}
      subscription_last_month: {label: {sv: Effektsignaturens sista månad, en: Last month of the signature}, value: 4}
      subscription_last_weekday: {label: {sv: Vardagar per vecka, en: Weekdays a week}, value: 5}
      subscription_peak_days: {label: {sv: Annars antal högsta dygn, en: 'Otherwise, the number of highest days'}, value: 3}
      subscription_peak_years: {label: {sv: Antal år för de högsta dygnen, en: Years for the highest days}, value: 3}
      subscription_deadline_day: {label: {sv: Sista dag i månaden för eget val, en: Last day of a month to choose}, value: 10}
      subscription_binding_months: {label: {sv: Bindningstid i månader, en: Months of binding}, value: 12}
      # The sheet gives no figure for these four; they are assumptions.
      subscription_least_fit: {label: {sv: Lägsta förklaringsgrad (R²), en: Least fit (R²)}, value: 0.6}
      subscription_least_days: {label: {sv: Minsta antal dygn i signaturen, en: Least days in the signature}, value: 30}
      subscription_step: {label: {sv: Effekten avrundas till, en: Power is rounded to}, value: 0.01, unit: kW, public: no}
      subscription_notice_month: {label: {sv: Månad för årlig information, en: Month of the notice}, value: 11, public: no}
      network_mean:
        label: {sv: Nätets medelvärde, en: The network's mean}
        series: network_m3_per_mwh
        unit: m³/MWh
      yearly_volume:
        label: {sv: Årsvolym maj–april, en: Yearly volume May–April}
        formula: otherwise(reference_volume_mwh, past_year_energy(4), 0)
        unit: MWh
      cold_season:
        label: {sv: Oktober–april, en: October to April}
        formula: month >= 10 or month <= 4
    tables:
      energy_prices:
        label: {sv: Energipris, en: Energy price}
        kind: seasons
        unit: SEK/MWh
        rows:
          - {for: [1, 2, 3, 12], label: {sv: vinter, en: winter}, value: 518}
          - {for: [4, 10, 11], label: {sv: vår och höst, en: spring and autumn}, value: 345}
          - {for: [5, 6, 7, 8, 9], label: {sv: sommar, en: summer}, value: 228}
      volume_discounts:
        label: {sv: Volymrabatt, en: Volume discount}
        key_unit: MWh
        unit: SEK/MWh
        rows:
          - {from: 0, to: 250, value: 0}
          - {from: 250, to: 1250, value: 5}
          - {from: 1250, to: 2500, value: 10}
          - {from: 2500, to: 5000, value: 20}
          - {from: 5000, to: 7500, value: 25}
          - {from: 7500, value: 30}
    charges:
      power:
        label: {sv: Effektavgift, en: Power fee}
        billed: yearly
        quantity: subscribed_kw
        price: power_price
      heat:
        label: {sv: Energiavgift, en: Energy}
        billed: use
        price: lookup(energy_prices, month)
      volume_discount:
        label: {sv: Volymrabatt, en: Volume discount}
        billed: use
        when: cold_season
        price: -lookup(volume_discounts, yearly_volume)
      flow:
        label: {sv: Flödespremie/-avgift, en: Flow premium or fee}
        billed: use
        when: cold_season
        quantity: volume - network_mean * energy
        price: flow_price
        in_advances: no
      overdraw:
        label: {sv: Överuttagsavgift, en: Overdraw fee}
        billed: one_off
        price: overdraw_price
      connection_fee:
        label: {sv: Anslutningsavgift, en: Connection fee}
        billed: one_off
        vat_class: standard
    checks:
      - label: {sv: Effektavgift för ett år med 100 kW, en: Power fee of a year at 100 kW}
        from: 2022-01-01
        to: 2022-12-31
        inputs: {subscribed_kw: 100}
        formula: amount(power)
        expect: 94100.00
      - label: {sv: Energiavgift för 10 MWh i januari, en: Energy fee for 10 MWh in January}
        from: 2022-01-01
        to: 2022-01-31
        inputs: {subscribed_kw: 100}
        energy: 10
        energy_unit: MWh
        formula: amount(heat)
        expect: 5180.00
