"""Reads a formula as an engineer types it. The text is never run as code."""

import math
import re
from collections.abc import Callable, Iterator
from difflib import get_close_matches
from enum import StrEnum
from functools import lru_cache
from typing import NamedTuple

from kinematics.errors import InputError, listed, quoted
from kinematics.formula.tree import COMPARISONS, FUNCTIONS, Node
from kinematics.units import exact, readings_of

# These bound the work for any text, and keep the parser well within Python's recursion limit.
MAX_CHARACTERS = 500
MAX_LEVELS = 30
# An error quotes this many characters to each side of its place, and this many of an unknown name.
CONTEXT_CHARACTERS = 20
MAX_QUOTED_NAME = 30
MIN_SIMILARITY = 0.65  # for a name to be suggested, as `difflib` measures it

FUNCTIONS_OF_SEVERAL = ("min", "max")
# Other ways to write a sign or a name, which are accepted.
SPELLINGS = {
    "**": "^", "−": "-", "–": "-", "×": "*", "·": "*", "÷": "/",
    "≤": "<=", "≥": ">=", "=": "==", "<>": "!=", "≠": "!=",
    "π": "pi", "φ": "phi", "arcsin": "asin", "arccos": "acos", "arctan": "atan",
}  # fmt: skip
# Names that are refused, each with the name to suggest for it.
SUGGESTIONS = {
    "log": "ln",
    "tg": "tan",
    "arctg": "atan",
    "sgn": "sign",
    "time": "t",
    "angle": "deg",
}
# What to add to the error for a sign that a formula cannot have.
HINTS = {
    ",": " A decimal comma stands between two digits, and only min and max take several values.",
    ";": " Separate the values of min and max with commas.",
    "°": " Angles are in radians: write 30*pi/180 for 30°.",
    **dict.fromkeys("²³", " Write a power as in cos(phi)^2."),
    **dict.fromkeys("[]{}", " Use round brackets."),
}
SIGNS = {"+", "-", "*", "/", "^", "(", ")", ",", *COMPARISONS}

# The groups of these patterns have the values of `TokenKind` for their names.
WORD = r"(?P<name>[^\W\d²³][^\W²³]*)|(?P<sign>\*\*|[<>=!]=|<>|\S)"
NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)"
POWER_OF_TEN = r"(?:[eE][-+−]?[0-9]+)?"
TOKEN = re.compile(rf"(?P<number>(?:[0-9]+,[0-9]+|{NUMBER}){POWER_OF_TEN})|{WORD}")
# Between the values of min and max, a comma is no decimal comma.
TOKEN_IN_LIST = re.compile(rf"(?P<number>{NUMBER}{POWER_OF_TEN})|{WORD}")


class TokenKind(StrEnum):
    """What a token is. Any character that is no part of a number or a name is a sign."""

    NUMBER = "number"
    NAME = "name"
    SIGN = "sign"
    END = "end"


class Token(NamedTuple):
    """A word of a formula, in its standard spelling, with the index of its first character."""

    kind: TokenKind
    text: str
    place: int


@lru_cache(maxsize=256)
def parse(text: str, variables: tuple[str, ...] = ()) -> Node:
    """Give the tree of a formula, or raise an `InputError` that points at what is wrong.

    `variables` are the names that it may use, in lower case.

    >>> float(parse("2,5*cos(Phi)^2", ("phi",)).evaluate({"phi": 0.0}))
    2.5
    """
    if len(text) > MAX_CHARACTERS:
        raise InputError(
            f"A formula may have {MAX_CHARACTERS} characters, and this one has {len(text):,}."
        )
    if not text.strip():
        raise InputError("The formula is empty. Type a formula or a number, such as 0.")
    return _FormulaParser(text, variables).read_formula()


def _tokenise(text: str) -> Iterator[Token]:
    patterns = [TOKEN]  # one for the top level, and one for each open bracket
    previous_word = ""
    place = 0
    while match := patterns[-1].search(text, place):
        word = match[0].lower()
        if word == "(":
            patterns.append(TOKEN_IN_LIST if previous_word in FUNCTIONS_OF_SEVERAL else TOKEN)
        elif word == ")" and len(patterns) > 1:
            patterns.pop()
        yield Token(TokenKind(str(match.lastgroup)), SPELLINGS.get(word, word), match.start())
        previous_word = word
        place = match.end()
    yield Token(TokenKind.END, "", len(text.rstrip()))


class _FormulaParser:
    """A recursive descent parser, with a method for each rank of operator from the loosest down."""

    def __init__(self, text: str, variables: tuple[str, ...]) -> None:
        self.text = text
        self.variables = variables
        self.tokens = _tokenise(text)
        self.next = next(self.tokens)
        self.level = 0
        self.made: dict[tuple[str, tuple[Node, ...]], Node] = {}

    def node(self, head: float | str, operands: tuple[Node, ...] = ()) -> Node:
        """Make a node. A part that is typed twice is one node, and so is worked out once."""
        return self.made.setdefault((repr(head), operands), Node(head, operands))

    def take(self) -> Token:
        """Give the next token, and move on. The end is never used up."""
        token = self.next
        self.next = next(self.tokens, token)
        return token

    def read_formula(self) -> Node:
        tree = self.read_comparison()
        if self.next.text == ")":
            raise self.error(self.next, "This bracket was never opened.")
        if self.next.kind is not TokenKind.END:
            raise self.missing_operator_error()
        return tree

    def read_comparison(self) -> Node:
        """Read a sum, or a chain such as `a < b < c`, which holds where all of its parts do."""
        left = self.read_sum()
        chain = None
        while self.next.text in COMPARISONS:
            token = self.take()
            right = self.read_sum()
            holds = self.apply(token, left, right)
            chain = holds if chain is None else self.apply(token, chain, holds, operation="*")
            left = right
        return left if chain is None else chain

    def read_sum(self) -> Node:
        tree = self.read_product()
        while self.next.text in ("+", "-"):
            token = self.take()
            tree = self.apply(token, tree, self.read_product())
        return tree

    def read_product(self) -> Node:
        tree = self.read_signed()
        while self.next.text in ("*", "/"):
            token = self.take()
            tree = self.apply(token, tree, self.read_signed())
        return tree

    def read_signed(self) -> Node:
        if self.next.text not in ("+", "-"):
            return self.read_power()
        token = self.take()
        tree = self.read_nested(token, self.read_signed)
        return tree if token.text == "+" else self.apply(token, tree, operation="negative")

    def read_power(self) -> Node:
        tree = self.read_value()
        if self.next.text != "^":
            return tree
        token = self.take()
        return self.apply(token, tree, self.read_nested(token, self.read_signed))

    def read_value(self) -> Node:
        if self.next.kind is TokenKind.NUMBER:
            return self.read_number()
        if self.next.kind is TokenKind.NAME:
            return self.read_name()
        if self.next.text == "(":
            return self.read_brackets()[0]
        raise self.misplaced_error("A number, a name or a bracket is missing.")

    def read_number(self) -> Node:
        token = self.take()
        value, *other_values = readings_of(token.text)
        if other_values:
            meanings = f"{exact(value)} or {exact(other_values[0])}"
            raise self.error(token, f"{token.text} could mean {meanings}. Type the one you mean.")
        if math.isinf(value):
            raise self.error(token, "This number is too large.")
        if self.next.text.startswith(".") and self.next.kind is TokenKind.NUMBER:
            raise self.error(self.next, "A number has one decimal point or comma at most.")
        return self.node(value)

    def read_name(self) -> Node:
        """Read pi, a variable, or a function with its values."""
        token = self.take()
        name = token.text
        if name == "pi":
            return self.node(math.pi)
        if name in self.variables:
            return self.node(name)
        if name not in FUNCTIONS:
            raise self.unknown_name_error(token)
        if self.next.text != "(":
            raise self.error(self.next, f"{name} needs its value in brackets, as in {name}(phi).")
        tree, *others = self.read_brackets(several=name in FUNCTIONS_OF_SEVERAL)
        if name not in FUNCTIONS_OF_SEVERAL:
            return self.apply(token, tree)
        if not others:
            raise self.error(token, f"{name} needs two values or more, as in {name}(0, sin(phi)).")
        for other in others:
            tree = self.apply(token, tree, other)
        return tree

    def read_brackets(self, several: bool = False) -> list[Node]:
        """Read one value in brackets, or `several` with commas between them."""
        opening = self.take()
        trees = [self.read_nested(opening, self.read_comparison)]
        while several and self.next.text == ",":
            comma = self.take()
            trees.append(self.read_nested(comma, self.read_comparison))
        if self.next.kind is TokenKind.END:
            raise self.error(opening, "This bracket is never closed.")
        if self.next.text != ")":
            raise self.missing_operator_error()
        self.take()
        return trees

    def read_nested(self, token: Token, read: Callable[[], Node]) -> Node:
        """Read one level deeper, unless that is too deep."""
        self.level += 1
        if self.level > MAX_LEVELS:
            raise self.error(
                token,
                f"A formula may be nested at most {MAX_LEVELS} levels deep. Use fewer brackets.",
            )
        tree = read()
        self.level -= 1
        return tree

    def apply(self, token: Token, *operands: Node, operation: str = "") -> Node:
        """Make the node of an operation, which is the token's own unless another is named.

        What is constant is worked out at once, so that a fault in it is reported at its place.
        """
        operation = operation or token.text
        if operation == "/" and operands[1].number == 0:
            raise self.error(token, "This is a division by zero.")
        tree = self.node(operation, operands)
        numbers = [operand.number for operand in operands if operand.number is not None]
        if len(numbers) < len(operands):
            return tree
        value = float(tree.evaluate({}))
        if math.isnan(value):
            raise self.error(token, _explain_no_value(operation, numbers))
        return self.node(value)

    def error(self, token: Token, problem: str) -> InputError:
        """Make an error that states a problem, and quotes the formula with a mark at the token."""
        start = max(token.place - CONTEXT_CHARACTERS, 0)
        end = token.place + CONTEXT_CHARACTERS
        excerpt = f"{self.text[start : token.place]}►{self.text[token.place : end]}"
        if start > 0:
            excerpt = f"…{excerpt}"
        if end < len(self.text):
            excerpt = f"{excerpt}…"
        place = "the end" if token.kind is TokenKind.END else f"character {token.place + 1}"
        message = f"{problem} See {place}: {quoted(excerpt)}."
        printable = (character if character.isprintable() else "?" for character in message)
        return InputError("".join(printable))

    def misplaced_error(self, problem: str) -> InputError:
        """Make the error for the next token. A sign that formulas lack gets its own message."""
        token = self.next
        if token.kind is TokenKind.SIGN and (token.text not in SIGNS or token.text == ","):
            hint = HINTS.get(token.text, "")
            return self.error(token, f"A formula cannot have '{token.text}' here.{hint}")
        return self.error(token, problem)

    def missing_operator_error(self) -> InputError:
        return self.misplaced_error(
            "An operator is missing. Put in a sign such as + to add or * to multiply."
        )

    def unknown_name_error(self, token: Token) -> InputError:
        if self.next.text == "(":
            kind = "function"
            known = [*FUNCTIONS]
        else:
            kind = "name"
            known = [*self.variables, "pi"]
        meant = SUGGESTIONS.get(token.text, token.text)
        nearest = get_close_matches(meant, known, n=1, cutoff=MIN_SIMILARITY)
        hint = f"Did you mean '{nearest[0]}'?" if nearest else f"Choose from {listed(known, 'or')}."
        name = quoted(token.text, MAX_QUOTED_NAME)
        return self.error(token, f"There is no {kind} {name}. {hint}")


def _explain_no_value(operation: str, numbers: list[float]) -> str:
    """Say why an operation on these constants has no finite value."""
    if operation == "^" and numbers[0] == 0:
        return "This is a division by zero."
    if operation == "^" and numbers[0] < 0 and not numbers[1].is_integer():
        return "A negative number has no fractional power."
    if operation in FUNCTIONS and operation != "exp":
        return f"{operation}({numbers[0]:g}) has no value."
    return "The result is too large."
