from tariffs.models import Series, SeriesValue
from tariffs.templatetags.heatledger import admin_url
from tests.tariffs.pages import fields_of, words_of
from tests.tariffs.published import values_of, version


def test_missing_quotes_are_asked_for_and_stored_with_the_draft(admin_client):
    url = admin_url(version("nl-large 2022-Q4"), "prepare")
    refused = admin_client.post(url, {"name": "next", "start_date": "2023-04-01"})
    assert "nl_ttf_quote has no value for October 2022 to March 2023." in words_of(refused)

    typed = {name: "1.00" if name.startswith("value:") else text for name, text in fields_of(refused).items()}
    working = words_of(admin_client.post(url, typed, follow=True))
    assert "= 49.75 €/GJ" in working  # 1.45638 ÷ 0.02927625
    assert SeriesValue.objects.filter(series__name="nl_ttf_quote").count() == 6


def test_berlin_moves_to_ecarbix_on_the_screen_and_keeps_its_emission_price(admin_client):
    typed = {"name": "next", "start_date": "2023-01-10", "base": "carbon_base", "base_value": "7.65"}
    typed |= {"old": "de_co2_certificates", "new": Series.objects.get(name="de_ecarbix").pk}
    working = words_of(admin_client.post(admin_url(version("de-berlin 2022-2"), "prepare"), typed, follow=True))
    assert "3.3523 6.9425 on the new basis 6.9425" in working
    assert values_of(version("de-berlin next"), "emission_price") == ["1.558"]
