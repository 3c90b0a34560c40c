from django.contrib import admin
from django.urls import include, path
from django.views.generic import RedirectView

urlpatterns = [
    path("", RedirectView.as_view(pattern_name="admin:index")),
    path("prices/", include("tariffs.price_sheets.views")),
    path("admin/", admin.site.urls),
]
