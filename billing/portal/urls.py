from django.urls import path

from billing.portal import calculator, changes, pages

app_name = "portal"
urlpatterns = [
    path("portal/", pages.home, name="home"),
    path("portal/<int:pk>/", pages.overview, name="overview"),
    path("portal/<int:pk>/bills/", pages.bills, name="bills"),
    path("portal/<int:pk>/use/", pages.use, name="use"),
    path("portal/<int:pk>/use.csv", pages.use, {"as_csv": True}, name="use_csv"),
    path("portal/<int:pk>/prices/", pages.prices, name="prices"),
    path("portal/<int:pk>/reading/", changes.reading, name="reading"),
    path("portal/<int:pk>/advance/", changes.advance, name="advance"),
    path("portal/<int:pk>/power/", changes.power, name="power"),
    path("portal/<int:pk>/settings/", changes.preferences, name="settings"),
    path("portal/bills/<int:pk>/", pages.bill, name="bill"),
    path("portal/bills/<int:pk>/pdf/", pages.document, {"format_": "pdf"}, name="pdf"),
    path("portal/bills/<int:pk>/ubl/", pages.document, {"format_": "ubl"}, name="ubl"),
    path("calculator/", calculator.index, name="tariffs"),
    path("calculator/<slug:code>/", calculator.calculator, name="calculator"),
]
