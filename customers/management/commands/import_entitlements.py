from customers.management.importing import ImportCommand


class Command(ImportCommand):
    help = "Imports a list of customers who are entitled to a social tariff or the like, from and until a date."
    kind = "entitlements"
    what = "Entitlements"
