"""Writes a graph as LLVM's assembly: one function that takes `LANES` scenarios at a time.

No operation is fused or reordered, so every processor gives the same digits.
"""

import struct
from collections.abc import Iterator, Sequence

from feedin.model.compiling.graph import BOOLEAN_OPERATIONS, OUTSIDE_LOOPS, Loop, Node, Term

LANES = 16
_NUMBERS = f"<{LANES} x double>"
_BOOLEANS = f"<{LANES} x i1>"
# LLVM's instruction, or else its intrinsic function, for each of NumPy's names.
_INSTRUCTIONS = {
    "add": "fadd",
    "subtract": "fsub",
    "multiply": "fmul",
    "divide": "fdiv",
    "negative": "fneg",
    "less": "fcmp olt",
    "less_equal": "fcmp ole",
    "greater": "fcmp ogt",
    "greater_equal": "fcmp oge",
    "equal": "fcmp oeq",
    "not_equal": "fcmp une",
}
_INTRINSICS = {
    "absolute": "fabs",
    "power": "pow",
    "maximum": "maximum",
    "minimum": "minimum",
    "floor": "floor",
    "ceil": "ceil",
    "rint": "rint",
    "exp": "exp",
    "log": "log",
    "sqrt": "sqrt",
}
_TWO_ARGUMENT_INTRINSICS = ("pow", "maximum", "minimum")

# The loop over scenarios, in which %at is the first of the `LANES` in hand.
_FUNCTION_START = """\
define void @kernel(ptr noalias %inputs, ptr noalias %results, i64 %count) nounwind {
entry:
br label %next
next:
%at = phi i64 [0, %entry], [%then, %last]"""
_FUNCTION_END = f"""\
br label %last
last:
%then = add i64 %at, {LANES}
%more = icmp ult i64 %then, %count
br i1 %more, label %next, label %end
end:
ret void
}}"""


def write_assembly(nodes: Sequence[Node], results: Sequence[Term]) -> str:
    """Return the text of the function `kernel(inputs, results, count)`.

    Both arrays have a row of `count` numbers for each input or result. `count` must be a multiple
    of `LANES`. Nodes that no result needs are left out.
    """
    needed = _needed_by(results)
    nodes = [node for node in nodes if node in needed]
    writer = _AssemblyWriter()
    for node in nodes:
        if node.operation == "loop":
            (loop,) = node.operands
            writer.write_loop(node, [inner for inner in nodes if inner.loop == loop.number])
        elif node.loop == OUTSIDE_LOOPS:
            writer.write_node(node)
    for row, result in enumerate(results):
        writer.write_result(row, result)
    declarations = [_declaration(intrinsic) for intrinsic in _INTRINSICS.values()]
    return "\n".join([*declarations, _FUNCTION_START, *writer.lines, _FUNCTION_END])


def _declaration(intrinsic: str) -> str:
    arguments = f"{_NUMBERS}, {_NUMBERS}" if intrinsic in _TWO_ARGUMENT_INTRINSICS else _NUMBERS
    return f"declare {_NUMBERS} @llvm.{intrinsic}.v{LANES}f64({arguments})"


def _needed_by(results: Sequence[Term]) -> set[Node]:
    needed = set()
    waiting = list(results)
    while waiting:
        term = waiting.pop()
        if isinstance(term, Node) and term not in needed:
            needed.add(term)
            waiting += _terms_used_by(term)
    return needed


def _terms_used_by(node: Node) -> Iterator[Term]:
    for operand in node.operands:
        if isinstance(operand, Loop):
            yield from (*operand.state, *operand.start, *operand.next_state, operand.done)
        else:
            yield operand


class _AssemblyWriter:
    """Writes the function's body, and remembers the register that holds each node."""

    def __init__(self) -> None:
        self.lines: list[str] = []
        self._registers: dict[Node, str] = {}
        self._boolean_nodes: set[Node] = set()
        # For each loop, the registers of its last state and then that of its `done`.
        self._loop_results: dict[Node, list[str]] = {}

    def write_node(self, node: Node) -> None:
        """Write the instruction for a node whose operands are already written."""
        if node.operation == "result":
            loop_node, index = node.operands
            registers = self._loop_results[loop_node]
            self._registers[node] = registers[index]
            is_boolean = index == len(registers) - 1
        else:
            self._registers[node] = self._assign(self._instruction(node.operation, node.operands))
            is_boolean = node.operation in BOOLEAN_OPERATIONS
        if is_boolean:
            self._boolean_nodes.add(node)

    def write_result(self, row: int, result: Term) -> None:
        """Write the store of a term into its row of the results."""
        value = self._as_number(result)
        self.lines.append(f"store {_NUMBERS} {value}, ptr {self._address('results', row)}, align 8")

    def write_loop(self, node: Node, body: Sequence[Node]) -> None:
        """Write a loop that runs until every lane is done. A lane that is done keeps its state."""
        (loop,) = node.operands
        label = f"loop{node.number}"
        state = [f"%{label}.{index}" for index in range(len(loop.state))]
        done = f"%{label}.done"
        passes = f"%{label}.pass"

        def carry(register: str, kind: str, start: str) -> None:
            """Give a register `start` in the first pass, and its ".new" in each later one."""
            self.lines.append(
                f"{register} = phi {kind} [{start}, %{label}.in], [{register}.new, %{label}]"
            )

        starts = [self._as_number(term) for term in loop.start]
        self.lines += [f"br label %{label}.in", f"{label}.in:", f"br label %{label}", f"{label}:"]
        for register, start in zip(state, starts, strict=True):
            carry(register, _NUMBERS, start)
        carry(done, _BOOLEANS, "zeroinitializer")
        carry(passes, "i32", "1")
        self._registers.update(zip(loop.state, state, strict=True))

        for inner in body:
            if inner.operation != "state":
                self.write_node(inner)
        next_state = [self._as_number(term) for term in loop.next_state]
        for register, following in zip(state, next_state, strict=True):
            self.lines.append(f"{register}.new = {_select(done, register, following)}")
        done_in_this_pass = self._as_boolean(loop.done)
        self.lines.append(f"{done}.new = or {_BOOLEANS} {done}, {done_in_this_pass}")
        self.lines.append(f"{passes}.new = add i32 {passes}, 1")

        done_bits = self._assign(f"bitcast {_BOOLEANS} {done}.new to i{LANES}")
        all_done = self._assign(f"icmp eq i{LANES} {done_bits}, -1")
        out_of_passes = self._assign(f"icmp eq i32 {passes}, {loop.most_passes}")
        stop = self._assign(f"or i1 {all_done}, {out_of_passes}")
        self.lines += [f"br i1 {stop}, label %{label}.out, label %{label}", f"{label}.out:"]
        self._loop_results[node] = [f"{register}.new" for register in (*state, done)]

    def _instruction(self, operation: str, operands: Sequence[Term]) -> str:
        if operation == "input":
            (row,) = operands
            return f"load {_NUMBERS}, ptr {self._address('inputs', row)}, align 8"
        if operation == "where":
            condition, if_true, if_false = operands
            return _select(
                self._as_boolean(condition), self._as_number(if_true), self._as_number(if_false)
            )
        if operation == "logical_not":
            (condition,) = operands
            return f"xor {_BOOLEANS} {self._as_boolean(condition)}, {self._as_boolean(True)}"
        if operation in ("logical_and", "logical_or"):
            booleans = ", ".join(self._as_boolean(operand) for operand in operands)
            return f"{operation.removeprefix('logical_')} {_BOOLEANS} {booleans}"
        numbers = [self._as_number(operand) for operand in operands]
        if operation in _INTRINSICS:
            arguments = ", ".join(f"{_NUMBERS} {number}" for number in numbers)
            return f"call {_NUMBERS} @llvm.{_INTRINSICS[operation]}.v{LANES}f64({arguments})"
        return f"{_INSTRUCTIONS[operation]} {_NUMBERS} {', '.join(numbers)}"

    def _assign(self, instruction: str) -> str:
        """Write an instruction, and return the new register that holds its result."""
        register = f"%v{len(self.lines)}"
        self.lines.append(f"{register} = {instruction}")
        return register

    def _address(self, array: str, row: int) -> str:
        row_start = self._assign(f"mul i64 %count, {row}")
        offset = self._assign(f"add i64 {row_start}, %at")
        return self._assign(f"getelementptr double, ptr %{array}, i64 {offset}")

    def _as_number(self, term: Term) -> str:
        if not isinstance(term, Node):
            # In hexadecimal, so that no digit is lost.
            return f"splat (double 0x{struct.pack('>d', term).hex()})"
        register = self._registers[term]
        if term in self._boolean_nodes:
            return self._assign(_select(register, self._as_number(1.0), self._as_number(0.0)))
        return register

    def _as_boolean(self, term: Term) -> str:
        if not isinstance(term, Node):
            return "splat (i1 true)" if term else "splat (i1 false)"
        register = self._registers[term]
        if term in self._boolean_nodes:
            return register
        return self._assign(f"fcmp une {_NUMBERS} {register}, zeroinitializer")


def _select(condition: str, if_true: str, if_false: str) -> str:
    return f"select {_BOOLEANS} {condition}, {_NUMBERS} {if_true}, {_NUMBERS} {if_false}"
