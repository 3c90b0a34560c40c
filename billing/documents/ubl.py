"""An invoice or credit note as EN 16931 UBL 2.1. Elements follow the schema's order, which is binding."""

import re
from decimal import Decimal
from typing import Any

from django.utils import translation
from django.utils.translation import gettext as _
from lxml import etree
from stdnum import iban

from billing.documents.payment import payment_reference
from billing.documents.source import Issued, Party, one_line
from billing.documents.words import TITLES
from tariffs.engine.lines import Line
from tariffs.engine.numbers import ONE, ZERO, plain, trimmed
from tariffs.engine.periods import Period
from tariffs.engine.sheet import in_language
from tariffs.engine.vat import VatTotal
from tariffs.errors import RefusedError
from tariffs.wording import explanation_text

EN_16931 = "urn:cen.eu:en16931:2017"
PEPPOL = f"{EN_16931}#compliant#urn:fdc:peppol.eu:2017:poacc:billing:3.0"
XRECHNUNG = f"{EN_16931}#compliant#urn:xeinkauf.de:kosit:xrechnung_3.0"
_PROCESS = "urn:fdc:peppol.eu:2017:poacc:billing:01:1.0"
_SCHEMA = "urn:oasis:names:specification:ubl:schema:xsd:"
_CAC, _CBC = f"{_SCHEMA}CommonAggregateComponents-2", f"{_SCHEMA}CommonBasicComponents-2"
# UN/ECE Recommendation 20. Its GJ is the gram per millilitre.
_UNITS = {
    "GJ": "GV",
    "MJ": "3B",
    "MWh": "MWH",
    "kWh": "KWH",
    "Wh": "WHR",
    "GWh": "GWH",
    "kW": "KWT",
    "MW": "MAW",
    "m³": "MTQ",
    "m³/h": "MQH",
    "m²": "MTK",
    "m": "MTR",
    "day": "DAY",
    "month": "MON",
    "year": "ANN",
}
_PIECE = "C62"
_CENT = Decimal("0.01")
Element = etree._Element


def _group(name: str, *children: Element | None) -> Element | None:
    """Peppol forbids empty elements, so one without content is left out."""
    element = etree.Element(f"{{{_CAC}}}{name}")
    element.extend(child for child in children if child is not None)
    return element if len(element) else None


def _value(name: str, value: Any, **attributes: str) -> Element | None:
    element = etree.Element(f"{{{_CBC}}}{name}", {key: text for key, text in attributes.items() if text})
    element.text = one_line(plain(value) if isinstance(value, Decimal) else str(value or ""))
    return element if element.text else None


def profile_of(supplier: Party, customer: Party) -> str:
    reachable = customer.peppol_id or customer.email
    contact = supplier.iban and supplier.phone and supplier.email
    if customer.country == "DE" and customer.buyer_reference and reachable and contact:
        return XRECHNUNG
    return PEPPOL if supplier.peppol_id and customer.peppol_id else EN_16931


def invoice_ubl(issued: Issued) -> bytes:
    if not issued.supplier.vat_number:
        raise RefusedError(f"An e-invoice must state the VAT number of {issued.supplier.name}. Enter it.")
    with translation.override(issued.language):
        root = _Ubl(issued).root()
    etree.cleanup_namespaces(root, top_nsmap={"cac": _CAC, "cbc": _CBC})
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8", pretty_print=True)


class _Ubl:
    def __init__(self, issued: Issued) -> None:
        self.issued, self.invoice, self.bill = issued, issued.invoice, issued.bill
        self.profile = profile_of(issued.supplier, issued.customer)
        self.kind, self.sign = ("CreditNote", -1) if issued.is_credit_note else ("Invoice", 1)

    def root(self) -> Element:
        issued, invoice, credit = self.issued, self.invoice, self.issued.is_credit_note
        title = str(TITLES[invoice.kind])
        # The standard wants a line even where nothing was charged.
        nothing = Line("", {"en": title}, invoice.period, ZERO, "", ZERO, ZERO, "", ZERO, [])
        lines, totals = self.bill.lines or [nothing], self.bill.vat_totals or [VatTotal(ZERO, ZERO, ZERO)]
        preceding = [invoice.corrects.number] if invoice.corrects else []
        preceding += [item.number for item in issued.deductions]
        children = [
            _value("CustomizationID", self.profile),
            _value("ProfileID", _PROCESS),
            _value("ID", issued.number),
            _value("IssueDate", issued.issue_date),
            _value("DueDate", None if credit else issued.due_date),
            _value(f"{self.kind}TypeCode", 381 if credit else 380),
            _value("Note", ": ".join(filter(None, [title, issued.reason.replace("#", "＃")]))),
            _value("DocumentCurrencyCode", invoice.currency),
            _value("BuyerReference", issued.customer.buyer_reference or invoice.customer_number),
            self._period(invoice.period),
            *(
                _group("BillingReference", _group("InvoiceDocumentReference", _value("ID", number)))
                for number in dict.fromkeys(preceding)
            ),
            _group("AccountingSupplierParty", self._party(issued.supplier, "")),
            _group("AccountingCustomerParty", self._party(issued.customer, invoice.customer_number)),
            self._delivery(),
            *self._payment(),
            _group("TaxTotal", self._amount("TaxAmount", self.bill.vat), *map(self._subtotal, totals)),
            _group(
                "LegalMonetaryTotal",
                self._amount("LineExtensionAmount", self.bill.net),
                self._amount("TaxExclusiveAmount", self.bill.net),
                self._amount("TaxInclusiveAmount", self.bill.gross),
                self._amount("PayableAmount", self.bill.gross),
            ),
            *(self._line(position, line) for position, line in enumerate(lines, 1)),
        ]
        namespace = f"{_SCHEMA}{self.kind}-2"
        root = etree.Element(f"{{{namespace}}}{self.kind}", nsmap={None: namespace})  # type: ignore[dict-item]
        root.extend(child for child in children if child is not None)
        return root

    def _amount(self, name: str, amount: Decimal) -> Element | None:
        return _value(name, self.bill.currency.round(amount * self.sign + 0), currencyID=self.invoice.currency)

    def _period(self, period: Period) -> Element | None:
        """A line's must lie within the document's, which an advance taken back or a one-off charge need not."""
        inside = period & self.invoice.period == period
        return (
            _group("InvoicePeriod", _value("StartDate", period.start), _value("EndDate", period.last_day))
            if inside
            else None
        )

    def _address(self, name: str, party: Party, country: str) -> Element | None:
        lines = _value("StreetName", party.street), _value("CityName", party.city), _value("PostalZone", party.postcode)
        return _group(name, *lines, _group("Country", _value("IdentificationCode", country)))

    def _party(self, party: Party, number: str) -> Element | None:
        scheme, _colon, address = party.peppol_id.partition(":")
        if not address and self.profile != PEPPOL:
            scheme, address = "EM", party.email
        vat_number = re.sub(r"[\s.\-]", "", party.vat_number).upper()
        if vat_number and not re.match("[A-Z]{2}", vat_number):
            vat_number = party.country + vat_number
        company = re.sub(r"[\s.\-]", "", party.registration_number) if scheme.startswith("0") else ""
        selling = party is self.issued.supplier
        return _group(
            "Party",
            _value("EndpointID", address, schemeID=scheme),
            _group("PartyIdentification", _value("ID", number)),
            self._address("PostalAddress", party, party.country),
            _tax_registration(vat_number, "VAT"),
            # Swedish rules want to read here that the seller is approved for F-tax.
            _tax_registration("Godkänd för F-skatt" if "f-skatt" in party.legal_notice.lower() else "", "TAX"),
            _group(
                "PartyLegalEntity",
                _value("RegistrationName", party.name),
                _value("CompanyID", company, schemeID=scheme)
                if company and company == address
                else _value("CompanyID", party.registration_number),
                _value("CompanyLegalForm", party.legal_notice),
            ),
            _group(
                "Contact",
                _value("Name", party.name if selling else ""),
                _value("Telephone", party.phone),
                _value("ElectronicMail", party.email),
            ),
        )

    def _delivery(self) -> Element | None:
        address = self._address("Address", self.issued.supply, self.issued.supplier.country)
        return _group("Delivery", _group("DeliveryLocation", _value("ID", self.invoice.connection_code), address))

    def _payment(self) -> list[Element | None]:
        """The Dutch and German rules want the account also where nothing is due."""
        supplier, due = self.issued.supplier, self.bill.gross > 0
        terms = _("To pay") if self.bill.gross >= 0 else _("In your favour")
        note = _group("PaymentTerms", _value("Note", f"{terms}: {self.issued.due_date}"))
        if not (supplier.iban or supplier.bankgiro):
            return [note]
        account = [_value("ID", iban.compact(supplier.iban))]
        if supplier.bankgiro:
            branch = _group("FinancialInstitutionBranch", _value("ID", "SE:BANKGIRO"))
            account = [_value("ID", supplier.bankgiro.replace("-", "")), branch]
        means = _group(
            "PaymentMeans",
            _value("PaymentMeansCode", 58 if self.invoice.currency == "EUR" and not supplier.bankgiro else 30),
            _value("PaymentID", payment_reference(self.issued) if due else ""),
            _group("PayeeFinancialAccount", *account),
        )
        return [means, note]

    def _subtotal(self, total: VatTotal) -> Element | None:
        amounts = self._amount("TaxableAmount", total.net), self._amount("TaxAmount", total.vat)
        return _group("TaxSubtotal", *amounts, _category("TaxCategory", total.percent))

    def _line(self, position: int, line: Line) -> Element | None:
        quantity, unit, price = line.quantity, _UNITS.get(line.unit, _PIECE), line.price
        if abs(quantity * price - line.net) > _CENT:  # months that are rounded one by one can drift further
            quantity, unit, price = ONE, _PIECE, line.net
        quantity *= self.sign * (-1 if price < 0 else 1)
        return _group(
            f"{self.kind}Line",
            _value("ID", position),
            _value("CreditedQuantity" if self.sign < 0 else "InvoicedQuantity", quantity + 0, unitCode=unit),
            self._amount("LineExtensionAmount", line.net),
            self._period(line.period),
            _group(
                "Item",
                _value("Description", explanation_text(line.explanation, self.issued.language)),
                _value("Name", in_language(line.label, self.issued.language)),
                _group("SellersItemIdentification", _value("ID", line.charge)),
                _category("ClassifiedTaxCategory", line.vat_percent),
            ),
            _group("Price", _value("PriceAmount", abs(price), currencyID=self.invoice.currency)),
        )


def _tax_registration(number: str, scheme: str) -> Element | None:
    return (
        _group("PartyTaxScheme", _value("CompanyID", number), _group("TaxScheme", _value("ID", scheme)))
        if number
        else None
    )


def _category(name: str, percent: Decimal) -> Element | None:
    rate = _value("ID", "S" if percent else "Z"), _value("Percent", trimmed(percent, 4))
    return _group(name, *rate, _group("TaxScheme", _value("ID", "VAT")))
