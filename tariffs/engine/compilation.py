"""Turns a version's data into something to price with, or into a list of all that is wrong with it."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from graphlib import CycleError, TopologicalSorter
from typing import TypeVar

from tariffs.engine.charges import PLACEHOLDER, Charge, compile_rates
from tariffs.engine.errors import DefinitionError, InvalidVersionError, Problem
from tariffs.engine.formulas.builtins import BUILTINS
from tariffs.engine.formulas.compiler import compile_formula
from tariffs.engine.formulas.nodes import BARE, OF_A_WINDOW, Constant, Given, Node, Type
from tariffs.engine.formulas.types import as_declared, in_unit, of_kind
from tariffs.engine.inputs import CONNECTION_INPUTS, Input, parse_input
from tariffs.engine.money import Currency
from tariffs.engine.namespace import ReportedError, VersionNames
from tariffs.engine.next_names import NextNames
from tariffs.engine.numbers import ONE
from tariffs.engine.profile import Profile
from tariffs.engine.sheet import CLOSING, Billed, ChargeSpec, CheckSpec, InputSpec, VersionSpec
from tariffs.engine.units import energy_unit, parse_unit
from tariffs.engine.versions import Version

S = TypeVar("S")
T = TypeVar("T")

_CLOSING_HINT = "Bill the charge at the end of the month, the year or the bill."


def compile_version(tariff: str, currency: Currency, spec: VersionSpec) -> Version:
    names = VersionNames(spec, currency.code)
    names.problems += _shape_problems(spec)
    if names.problems:
        raise InvalidVersionError(names.problems)

    inputs = {item.spec.name: item for item in _each(spec.inputs, lambda item: _input(item, names))}
    parameters = dict(_each(spec.parameters, lambda item: (item.name, names.value(item.name))))
    tables = dict(_each(spec.tables, lambda item: (item.name, names.table(item.name))))
    charges = {item.spec.name: item for item in _each(spec.charges, lambda item: _charge(item, names))}
    names.problems += _cycle_problems(charges)
    profile, standard_use = Profile(), None
    with suppress(ReportedError), names.at("version", "", "profile"):
        profile = Profile.parse(spec.profile)
    with suppress(ReportedError), names.at("version", "", "standard_use"):
        if spec.standard_use:
            standard_use = _of_facts(names.formula(spec.standard_use, parse_unit("kWh")))
    checks = tuple(_each(enumerate(spec.checks, 1), lambda item: _check(*item, names)))
    if names.problems:
        raise InvalidVersionError(names.problems)

    following = NextNames(spec, names)
    indexed = dict(
        _each([item.name for item in spec.parameters if item.next], lambda name: (name, following.value(name)))
    )
    if following.problems:
        raise InvalidVersionError(following.problems)
    return Version(tariff, currency, spec, profile, inputs, parameters, tables, charges, standard_use, checks, indexed)


def _each(specs: Iterable[S], build: Callable[[S], T]) -> Iterator[T]:
    for spec in specs:
        with suppress(ReportedError):
            yield build(spec)


def _shape_problems(spec: VersionSpec) -> Iterator[Problem]:
    if spec.end_date and spec.end_date < spec.start_date:
        yield Problem("version", "", "end_date", f"The version ends before it starts on {spec.start_date}.")
    reserved = [*BUILTINS, "net", "vat", "gross"]
    taken = Counter(reserved)
    for section, items in (("input", spec.inputs), ("parameter", spec.parameters), ("table", spec.tables)):
        for item in items:
            if taken[item.name]:
                by = "another input, parameter or table" if item.name not in reserved else "the formula language"
                yield Problem(section, item.name, "name", f"The name {item.name} is taken by {by}. Choose another.")
            taken[item.name] += 1
    for name, count in Counter(charge.name for charge in spec.charges).items():
        if count > 1 or name == "advance":
            yield Problem("charge", name, "name", f"The name {name} is taken. Choose another.")


def _of_facts(node: Node) -> Node:
    if any(node.read(sort) for sort in OF_A_WINDOW):
        raise DefinitionError("This cannot depend on use, on amounts or on the length of a period.")
    return node


def _input(spec: InputSpec, names: VersionNames) -> Input:
    value = names.value(spec.name)
    unit = value.type.unit
    with names.at("input", spec.name, "type"):
        if spec.name in CONNECTION_INPUTS:
            kind, unit_text = CONNECTION_INPUTS[spec.name]
            fixed = parse_unit(unit_text)
            if spec.type != kind or not unit.fits(fixed) or unit.scale != fixed.scale:
                in_words = f"a number in {unit_text}" if unit_text else "a flag"
                raise DefinitionError(f"{spec.name} comes from the connection, where it is {in_words}.")
        if spec.entitlement and not (spec.type in ("flag", "date") and (spec.optional or spec.default)):
            raise DefinitionError("An entitlement is a flag with a default, or an optional date.")
        if spec.type != "number" and (spec.unit or spec.minimum or spec.maximum):
            raise DefinitionError("Only a number has a unit and limits.")
    with names.at("input", spec.name, "choices"):
        if bool(spec.choices) != (spec.type == "choice"):
            raise DefinitionError("An input lists choices if, and only if, its type is choice.")
    with names.at("input", spec.name, "default"):
        if spec.default:
            parse_input(spec, spec.default)
    limits = {}
    for field in ("minimum", "maximum"):
        with names.at("input", spec.name, field):
            if source := getattr(spec, field):
                limits[field] = _of_facts(names.formula(source, unit))
    return Input(spec, value, **limits)


def _charge(spec: ChargeSpec, names: VersionNames) -> Charge:
    with names.at("charge", spec.name, "when"):
        when = of_kind(compile_formula(spec.when, names), "flag") if spec.when else None
        _check_reads(spec, filter(None, [when]), names)
    with names.at("charge", spec.name, "quantity"):
        quantity = _quantity(spec, names)
    with names.at("charge", spec.name, "unit"):
        unit = names.unit(spec.unit) if spec.unit else None
    with names.at("charge", spec.name, "note"):
        noted = {name: names.value(name) for text in spec.note.values() for name in PLACEHOLDER.findall(text)}
        _check_reads(spec, noted.values(), names)
    with names.at("charge", spec.name, "replaces"):
        for name in spec.replaces:
            names.charge(name)
    with names.at("charge", spec.name, "agreed_index"):
        index = of_kind(compile_formula(spec.agreed_index, names), "number") if spec.agreed_index else None
        if index and index.reads:
            raise DefinitionError("An index is made of the version's own parameters, the same for every customer.")
    with names.at("charge", spec.name, "price"):
        at_cost = spec.billed is Billed.ONE_OFF and not spec.price
        rates = None if at_cost else compile_rates(spec, quantity, unit, names)
        charge = Charge(spec, when, quantity, rates, noted, index)
        _check_reads(spec, charge.price_nodes, names)
    return charge


def _quantity(spec: ChargeSpec, names: VersionNames) -> Node:
    if not spec.quantity and spec.billed is not Billed.USE:
        return Constant(ONE, BARE)
    quantity = of_kind(compile_formula(spec.quantity or "energy", names), "number")
    if spec.billed is not Billed.USE:
        _check_reads(spec, [quantity], names)
    elif not quantity.follows_use or quantity.read("amount") or quantity.read("length"):
        raise DefinitionError(
            f"A charge billed by use counts energy, volume, water_loss or sums and multiples of them, so that it comes "
            f"to the same wherever a period is cut. {_CLOSING_HINT}"
        )
    return quantity


def _check_reads(spec: ChargeSpec, nodes: Iterable[Node], names: VersionNames) -> None:
    for node in nodes:
        if spec.billed not in CLOSING and any(node.read(sort) for sort in OF_A_WINDOW):
            raise DefinitionError(f"This depends on a period's use, amounts or length. {_CLOSING_HINT}")
        for name in node.read("amount"):
            other = names.charge(name).billed
            if other is Billed.ONE_OFF or (other in CLOSING and CLOSING.index(other) > CLOSING.index(spec.billed)):
                raise DefinitionError(f"The amount of {name} is not known yet when this charge falls due.")


def _cycle_problems(charges: dict[str, Charge]) -> Iterator[Problem]:
    needs = {name: set(charge.whole.read("amount")) for name, charge in charges.items()}
    for name, charge in charges.items():
        for replaced in set(charge.spec.replaces) & set(needs):
            needs[replaced].add(name)
            both = {charge.spec.billed, charges[replaced].spec.billed}
            if len(both) > 1 and both.intersection(CLOSING):
                yield Problem("charge", name, "replaces", f"{replaced} is not billed at the same time as this.")
    try:
        TopologicalSorter(needs).prepare()
    except CycleError as error:
        cycle = error.args[1][::-1]
        yield Problem("charge", cycle[0], "price", f"These depend on each other in a circle: {' → '.join(cycle)}.")


def _check(number: int, spec: CheckSpec, names: VersionNames) -> Node:
    money = Type(unit=parse_unit(names.currency))

    def total(name: str) -> Node:
        return Given(money, ("total", name), lambda scope: scope.totals[name])

    with names.at("check", str(number), "energy_unit"):
        energy_unit(spec.energy_unit)
    with names.at("check", str(number), "unit"):
        unit = names.unit(spec.unit) if spec.unit else None
    names.extra = {name: total(name) for name in ("net", "vat", "gross")}
    with names.at("check", str(number), "formula"):
        node = of_kind(compile_formula(spec.formula, names, unit), "number")
        if unit is not None:
            return as_declared(node, unit)
        if node.type.unit.dimensions and not node.type.stated:
            raise DefinitionError("It is not clear in which unit the result is. Fill in the check's unit.")
        return node if node.type.stated else in_unit(node, parse_unit(""))
