from customers.management.importing import ImportCommand


class Command(ImportCommand):
    help = "Imports customers, connections, contracts and meters, a row each."
    kind = "contracts"
    what = "Contracts"
