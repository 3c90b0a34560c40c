from customers.management.importing import ImportCommand


class Command(ImportCommand):
    help = "Imports the advances that the old system has invoiced and not settled. The same file twice changes nothing."
    kind = "advances"
    what = "Advances"
