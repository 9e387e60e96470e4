"""Reads a formula as an engineer types it. The text is never run as code."""

import math
import re
from collections.abc import Callable, Iterator
from difflib import get_close_matches
from functools import lru_cache
from typing import NamedTuple

from kinematics.errors import InputError, listed, quoted
from kinematics.formula.tree import COMPARISONS, FUNCTIONS, Node
from kinematics.units import exact, readings_of

MAX_CHARACTERS = 500
MAX_LEVELS = 30
SEVERAL_VALUES = ("min", "max")

SPELLINGS = {
    **{"**": "^", "−": "-", "–": "-", "×": "*", "·": "*", "÷": "/"},
    **{"≤": "<=", "≥": ">=", "=": "==", "<>": "!=", "≠": "!="},
    **{"π": "pi", "φ": "phi", "arcsin": "asin", "arccos": "acos", "arctan": "atan"},
}
MEANT = {"log": "ln", "tg": "tan", "arctg": "atan", "sgn": "sign", "time": "t", "angle": "deg"}
HINTS = {
    ",": " A decimal comma stands between two digits, and only min and max take several values.",
    ";": " Separate the values of min and max with commas.",
    "°": " Angles are in radians: write 30*pi/180 for 30°.",
    **dict.fromkeys("²³", " Write a power as in cos(phi)^2."),
    **dict.fromkeys("[]{}", " Use round brackets."),
}
SIGNS = {"+", "-", "*", "/", "^", "(", ")", ",", *COMPARISONS}
WORD = r"(?P<name>[^\W\d²³][^\W²³]*)|(?P<sign>\*\*|[<>=!]=|<>|\S)"
NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)"
POWER_OF_TEN = r"(?:[eE][-+−]?[0-9]+)?"
TOKEN = re.compile(rf"(?P<number>(?:[0-9]+,[0-9]+|{NUMBER}){POWER_OF_TEN})|{WORD}")
TOKEN_IN_LIST = re.compile(rf"(?P<number>{NUMBER}{POWER_OF_TEN})|{WORD}")


class Token(NamedTuple):
    kind: str  # number, name, sign or end
    text: str
    place: int


@lru_cache(maxsize=256)
def parse(text: str, variables: tuple[str, ...] = ()) -> Node:
    """The tree of a formula, or an `InputError` that points at what is wrong.

    >>> float(parse("2,5*cos(Phi)^2", ("phi",)).evaluate({"phi": 0.0}))
    2.5
    """
    if len(text) > MAX_CHARACTERS:
        raise InputError(
            f"A formula may have {MAX_CHARACTERS} characters, and this one has {len(text):,}."
        )
    if not text.strip():
        raise InputError("The formula is empty. Type a number at least, such as 0.")
    return _Parser(text, variables).whole()


def _tokens(text: str) -> Iterator[Token]:
    in_list = [False]  # for each open bracket, whether a comma separates there
    previous, place = "", 0
    while found := (TOKEN_IN_LIST if in_list[-1] else TOKEN).search(text, place):
        word = found[0].lower()
        if word == "(":
            in_list.append(previous in SEVERAL_VALUES)
        elif word == ")" and len(in_list) > 1:
            in_list.pop()
        yield Token(str(found.lastgroup), SPELLINGS.get(word, word), found.start())
        previous, place = word, found.end()
    yield Token("end", "", len(text.rstrip()))


class _Parser:
    """Recursive descent, with a method for each rank of operator from the loosest down."""

    def __init__(self, text: str, variables: tuple[str, ...]) -> None:
        self.text = text
        self.variables = variables
        self.tokens = _tokens(text)
        self.next = next(self.tokens)
        self.level = 0

    def take(self) -> Token:
        taken, self.next = self.next, next(self.tokens, self.next)
        return taken

    def error(self, token: Token, problem: str) -> InputError:
        start, end = max(token.place - 20, 0), token.place + 20
        near = f"{self.text[start : token.place]}►{self.text[token.place : end]}"
        near = f"{'…' * (start > 0)}{near}{'…' * (end < len(self.text))}"
        place = "the end" if token.kind == "end" else f"character {token.place + 1}"
        message = f"{problem} See {place}: {quoted(near)}."
        return InputError("".join(each if each.isprintable() else "?" for each in message))

    def misplaced(self, otherwise: str) -> InputError:
        """The error for the next token, which cannot stand where it does."""
        token = self.next
        if token.kind == "sign" and (token.text not in SIGNS or token.text == ","):
            hint = HINTS.get(token.text, "")
            return self.error(token, f"A formula cannot have '{token.text}' here.{hint}")
        return self.error(token, otherwise)

    def no_operator(self) -> InputError:
        return self.misplaced("An operator is missing, such as * to multiply.")

    def whole(self) -> Node:
        tree = self.comparison()
        if self.next.text == ")":
            raise self.error(self.next, "This bracket was never opened.")
        if self.next.kind != "end":
            raise self.no_operator()
        return tree

    def deeper(self, token: Token, read: Callable[[], Node]) -> Node:
        self.level += 1
        if self.level > MAX_LEVELS:
            raise self.error(token, f"A formula may be nested at most {MAX_LEVELS} levels deep.")
        tree = read()
        self.level -= 1
        return tree

    def apply(self, token: Token, *operands: Node, operation: str = "") -> Node:
        """Works out at once what is constant, so that a fault in it is found at its place."""
        tree = Node(operation or token.text, operands)
        if tree.head == "/" and operands[1].number == 0:
            raise self.error(token, "This is a division by zero.")
        numbers = [each.number for each in operands if each.number is not None]
        if len(numbers) < len(operands):
            return tree
        value = float(tree.evaluate({}))
        if not math.isnan(value):
            return Node(value)
        if tree.head == "^" and numbers[0] == 0:
            problem = "This is a division by zero."
        elif tree.head == "^" and numbers[0] < 0 and not numbers[1].is_integer():
            problem = "A negative number has no fractional power."
        elif tree.head in FUNCTIONS and tree.head != "exp":
            problem = f"{tree.head}({numbers[0]:g}) has no value."
        else:
            problem = "The result is too large a number."
        raise self.error(token, problem)

    def comparison(self) -> Node:
        """`a < b < c` holds where both of its comparisons do."""
        tree = left = self.sum()
        first = True
        while self.next.text in COMPARISONS:
            token, right = self.take(), self.sum()
            holds = self.apply(token, left, right)
            tree = holds if first else self.apply(token, tree, holds, operation="*")
            left, first = right, False
        return tree

    def sum(self) -> Node:
        tree = self.product()
        while self.next.text in ("+", "-"):
            tree = self.apply(self.take(), tree, self.product())
        return tree

    def product(self) -> Node:
        tree = self.signed()
        while self.next.text in ("*", "/"):
            tree = self.apply(self.take(), tree, self.signed())
        return tree

    def signed(self) -> Node:
        if self.next.text not in ("+", "-"):
            return self.power()
        token = self.take()
        tree = self.deeper(token, self.signed)
        return tree if token.text == "+" else self.apply(token, tree, operation="negative")

    def power(self) -> Node:
        tree = self.value()
        if self.next.text != "^":
            return tree
        token = self.take()
        return self.apply(token, tree, self.deeper(token, self.signed))

    def value(self) -> Node:
        if self.next.kind == "number":
            return self.number(self.take())
        if self.next.kind == "name":
            return self.named(self.take())
        if self.next.text == "(":
            return self.bracketed()[0]
        raise self.misplaced("A number, a name or a bracket is missing.")

    def number(self, token: Token) -> Node:
        value, *other = readings_of(token.text)
        if other:
            meanings = f"{exact(value)} or {exact(other[0])}"
            raise self.error(token, f"{token.text} could mean {meanings}. Type the one you mean.")
        if math.isinf(value):
            raise self.error(token, "This number is too large.")
        if self.next.text.startswith(".") and self.next.kind == "number":
            raise self.error(self.next, "A number has one decimal point or comma at most.")
        return Node(value)

    def named(self, token: Token) -> Node:
        name = token.text
        if name == "pi":
            return Node(math.pi)
        if name in self.variables:
            return Node(name)
        if name not in FUNCTIONS:
            raise self.error(token, self.unknown(name))
        if self.next.text != "(":
            raise self.error(self.next, f"{name} needs its value in brackets, as in {name}(phi).")
        tree, *others = self.bracketed(several=name in SEVERAL_VALUES)
        if name not in SEVERAL_VALUES:
            return self.apply(token, tree)
        if not others:
            raise self.error(token, f"{name} needs two values or more, as in {name}(0, sin(phi)).")
        for other in others:
            tree = self.apply(token, tree, other)
        return tree

    def unknown(self, name: str) -> str:
        called = self.next.text == "("
        kind, known = ("function", [*FUNCTIONS]) if called else ("name", [*self.variables, "pi"])
        nearest = get_close_matches(MEANT.get(name, name), known, n=1, cutoff=0.65)
        hint = f"Did you mean '{nearest[0]}'?" if nearest else f"Choose from {listed(known, 'or')}."
        return f"There is no {kind} {quoted(name, 30)}. {hint}"

    def bracketed(self, several: bool = False) -> list[Node]:
        opening = self.take()
        trees = [self.deeper(opening, self.comparison)]
        while several and self.next.text == ",":
            trees.append(self.deeper(self.take(), self.comparison))
        if self.next.kind == "end":
            raise self.error(opening, "This bracket is never closed.")
        if self.next.text != ")":
            raise self.no_operator()
        self.take()
        return trees
