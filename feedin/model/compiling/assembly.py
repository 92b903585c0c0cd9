"""Writes a graph as LLVM's assembly: one function that takes `LANES` scenarios at a time.

No step is fused or reordered, so every processor gives the same digits.
"""

import struct
from collections.abc import Iterator, Sequence

from feedin.model.compiling.graph import TRUTHS, Loop, Step, Term

LANES = 16
_NUMBERS, _TRUTHS = f"<{LANES} x double>", f"<{LANES} x i1>"
_INFIX = {"add": "fadd", "subtract": "fsub", "multiply": "fmul", "divide": "fdiv"}
_INFIX |= {"less": "fcmp olt", "less_equal": "fcmp ole", "greater": "fcmp ogt"}
_INFIX |= {"greater_equal": "fcmp oge", "equal": "fcmp oeq", "not_equal": "fcmp une"}
_CALLS = {"absolute": "fabs", "power": "pow"}
_CALLS |= {
    name: name for name in ("maximum", "minimum", "floor", "ceil", "rint", "exp", "log", "sqrt")
}
_PAIRED = ("pow", "maximum", "minimum")


def assembly(steps: Sequence[Step], results: Sequence[Term]) -> str:
    """`kernel(inputs, results, count)`. Each is a row of `count` numbers for each of its kind."""
    writer, live = _Writer(), _live(results)
    for step in (step for step in steps if step in live and not step.loop):
        if step.operation == "loop":
            number = step.operands[0].number
            writer.loop(step, [s for s in steps if s in live and s.loop == number])
        else:
            writer.step(step)
    for row, result in enumerate(results):
        writer.lines.append(
            f"store {_NUMBERS} {writer.number(result)}, ptr {writer.place('results', row)}, align 8"
        )
    declared = (
        f"declare {_NUMBERS} @llvm.{name}.v{LANES}f64"
        f"({_NUMBERS}{f', {_NUMBERS}' * (name in _PAIRED)})"
        for name in _CALLS.values()
    )
    return "\n".join(
        [
            *declared,
            "define void @kernel(ptr noalias %inputs, ptr noalias %results, i64 %count) nounwind {",
            "entry:\nbr label %next\nnext:\n%at = phi i64 [0, %entry], [%then, %last]",
            *writer.lines,
            f"br label %last\nlast:\n%then = add i64 %at, {LANES}",
            "%more = icmp ult i64 %then, %count\nbr i1 %more, label %next, label %end",
            "end:\nret void\n}",
        ]
    )


def _needs(step: Step) -> Iterator[Term]:
    for operand in step.operands:
        if isinstance(operand, Loop):
            yield from (*operand.state, *operand.start, *operand.after, operand.done)
        else:
            yield operand


def _live(results: Sequence[Term]) -> set[Step]:
    live, waiting = set(), list(results)
    while waiting:
        if isinstance(step := waiting.pop(), Step) and step not in live:
            live.add(step)
            waiting += _needs(step)
    return live


def _splat(kind: str, value: str) -> str:
    return f"splat ({kind} {value})"


class _Writer:
    def __init__(self) -> None:
        self.lines: list[str] = []
        self._names: dict[Step, str] = {}
        self._truths: set[Step] = set()
        self._loops: dict[Step, list[str]] = {}

    def _set(self, text: str) -> str:
        self.lines.append(f"{(name := f'%v{len(self.lines)}')} = {text}")
        return name

    def place(self, array: str, row: int) -> str:
        start = self._set(f"add i64 {self._set(f'mul i64 %count, {row}')}, %at")
        return self._set(f"getelementptr double, ptr %{array}, i64 {start}")

    def number(self, term: Term) -> str:
        if not isinstance(term, Step):
            return _splat("double", f"0x{struct.pack('>d', term).hex()}")
        name = self._names[term]
        return (
            self._chosen(name, self.number(1.0), self.number(0.0)) if term in self._truths else name
        )

    def truth(self, term: Term) -> str:
        if not isinstance(term, Step):
            return _splat("i1", "true" if term else "false")
        name = self._names[term]
        return (
            name
            if term in self._truths
            else self._set(f"fcmp une {_NUMBERS} {name}, zeroinitializer")
        )

    def _chosen(self, truth: str, one: str, other: str) -> str:
        return self._set(f"select {_TRUTHS} {truth}, {_NUMBERS} {one}, {_NUMBERS} {other}")

    def step(self, step: Step) -> None:
        operation, operands = step.operation, step.operands
        if operation == "input":
            name = self._set(f"load {_NUMBERS}, ptr {self.place('inputs', operands[0])}, align 8")
        elif operation == "result":
            name = self._loops[operands[0]][operands[1]]
            self._truths |= {step} if name == self._loops[operands[0]][-1] else set()
        elif operation == "where":
            name = self._chosen(self.truth(operands[0]), *map(self.number, operands[1:]))
        elif operation.startswith("logical"):
            word, both = (
                operation.removeprefix("logical_").replace("not", "xor"),
                (*operands, 1)[:2],
            )
            name = self._set(f"{word} {_TRUTHS} {', '.join(map(self.truth, both))}")
        elif operation in _CALLS:
            given = ", ".join(f"{_NUMBERS} {self.number(operand)}" for operand in operands)
            name = self._set(f"call {_NUMBERS} @llvm.{_CALLS[operation]}.v{LANES}f64({given})")
        else:
            word = "fneg" if operation == "negative" else _INFIX[operation]
            name = self._set(f"{word} {_NUMBERS} {', '.join(map(self.number, operands))}")
        self._names[step] = name
        self._truths |= {step} if operation in TRUTHS else set()

    def loop(self, step: Step, body: Sequence[Step]) -> None:
        loop, label = step.operands[0], f"loop{step.number}"
        starts = [self.number(term) for term in loop.start]
        self.lines += [f"br label %{label}.in", f"{label}.in:", f"br label %{label}", f"{label}:"]
        carried = [(f"%{label}.{n}", _NUMBERS, start) for n, start in enumerate(starts)]
        carried += [(f"%{label}.done", _TRUTHS, "zeroinitializer"), (f"%{label}.pass", "i32", "1")]
        self.lines += [
            f"{n} = phi {kind} [{start}, %{label}.in], [{n}.new, %{label}]"
            for n, kind, start in carried
        ]
        self._names |= {state: f"%{label}.{n}" for n, state in enumerate(loop.state)}
        for inner in (inner for inner in body if inner.operation != "state"):
            self.step(inner)
        for n, after in enumerate([self.number(term) for term in loop.after]):
            kept = f"{_NUMBERS} %{label}.{n}, {_NUMBERS} {after}"
            self.lines.append(f"%{label}.{n}.new = select {_TRUTHS} %{label}.done, {kept}")
        done = self.truth(loop.done)
        self.lines += [
            f"%{label}.done.new = or {_TRUTHS} %{label}.done, {done}",
            f"%{label}.pass.new = add i32 %{label}.pass, 1",
        ]
        every = self._set(
            f"icmp eq i{LANES} {self._set(f'bitcast {_TRUTHS} %{label}.done.new to i{LANES}')}, -1"
        )
        spent = self._set(f"icmp eq i32 %{label}.pass, {loop.most}")
        stop = self._set(f"or i1 {every}, {spent}")
        self.lines += [f"br i1 {stop}, label %{label}.out, label %{label}", f"{label}.out:"]
        self._loops[step] = [f"{name}.new" for name, *_ in carried[:-1]]
