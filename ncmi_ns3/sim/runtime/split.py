"""Splits a C++ header into what a compiler should put in a library, and what cppyy then needs to know.

cppyy compiles every inline function that a call can reach. Shown only a declaration, it looks in the library.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import tree_sitter_cpp
from tree_sitter import Language, Node, Parser

_SCOPES = {
    "class_specifier",
    "declaration_list",
    "field_declaration",
    "field_declaration_list",
    "namespace_definition",
    "struct_specifier",
}
# Callers need the body, or it has no symbol. A virtual one would move its class's table, too.
_STAYS = {b"auto", b"constexpr", b"consteval", b"virtual", b"override", b"final", b"decltype"}

_Edit = tuple[int, int, bytes]


@dataclass(frozen=True)
class Split:
    #: The whole header, marked so that a compiler emits the functions although nothing calls them.
    definitions: bytes
    #: Without those functions' bodies. Templates, and whatever else has to, stay as they are.
    declarations: bytes


def split(header: bytes) -> Split:
    marks: list[_Edit] = []
    cuts: list[_Edit] = []
    for function in _functions(Parser(Language(tree_sitter_cpp.language())).parse(header).root_node):
        if _can_move(function):
            marks.append((function.start_byte, function.start_byte, b"[[gnu::used]] "))
            cuts += [
                (word.start_byte, word.end_byte, b"") for word in function.children if word.text == b"inline"
            ]
            cuts.append((_head(function)[-1].end_byte, function.end_byte, b";"))
    return Split(_edited(header, marks), _edited(header, cuts))


def _functions(scope: Node) -> Iterator[Node]:
    for node in scope.children:
        anonymous = node.type == "namespace_definition" and not node.child_by_field_name("name")
        if node.type == "function_definition":
            yield node
        elif node.type in _SCOPES and not anonymous:
            yield from _functions(node)


def _head(function: Node) -> list[Node]:
    rest = ("field_initializer_list", "compound_statement", "comment")
    return [node for node in function.children if node.type not in rest]


def _can_move(function: Node) -> bool:
    body, declarator = function.child_by_field_name("body"), function.child_by_field_name("declarator")
    if body is None or declarator is None or body.type != "compound_statement":
        return False
    head = _head(function)
    words = {leaf.text for node in head for leaf in _leaves(node)}
    member = function.parent is not None and function.parent.type == "field_declaration_list"
    outside_its_class = b"::" in (declarator.text or b"").partition(b"(")[0]
    misread = body.children[-1].is_missing or any(node.has_error for node in head)
    return not (words & _STAYS or (b"static" in words and not member) or outside_its_class or misread)


def _leaves(node: Node) -> list[Node]:
    return [leaf for child in node.children for leaf in _leaves(child)] or [node]


def _edited(text: bytes, edits: list[_Edit]) -> bytes:
    for start, end, replacement in reversed(edits):
        text = text[:start] + replacement + text[end:]
    return text
