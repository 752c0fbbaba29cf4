"""Step 2 of reading: which column each heading means, and what must be asked about the rest."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from xlalm.errors import InputError, raise_together
from xlalm.tables.cells import Cell, is_number, numbers_in, to_text
from xlalm.tables.grid import IGNORE, Answer, Grid
from xlalm.tables.headings import HARMLESS, Heading, parsed, split_unit, vocabulary
from xlalm.tables.labels import key, listed, nearest, plain, quoted
from xlalm.tables.layout import data_rows, is_counter, is_note, labels_rows, name_of
from xlalm.tables.readings import doubt

# Identifiers, and the columns of xlalm's own results and of Table A, often passed on as they are.
_ASIDES = re.compile(
    r"item|(?:.*[ _])?(?:id|no|nr|number|code|ref|isin|sedol|cusip)\.?|today|new|value|recommended"
    r"|std ?error.*|linear ?change|re-?simulated(?: change)?|at ?limit|asset only|worth"
    r"|(?:wls|qp|lp)[ _](?:change|linear|re-?simulated|(?:un)?restricted)"
)
_FIGURE = re.compile(
    r"(?:[<>=≤≥±+/-]+|at \w+|year|yr|m[inax]+)? ?\W?[\d.,]+ ?\W?\w*", re.IGNORECASE
)
_WHAT_IS_WANTED = {
    "real": "rates and returns here are nominal. Add expected inflation to these",
    "log": 'give a "Compound return" instead: a log return r compounds at exp(r)-1',
    "not yearly": "figures here are by the year. Convert these",
}


@dataclass(frozen=True)
class Column:
    """A column by its proper name, with the other headings that people give it.

    `synonyms` count as its name does. `hints` count if no other heading says more. Any of these
    may be joined by harmless words, its own `extras`, and the qualifiers that its reader `follows`.
    """

    name: str
    synonyms: tuple[str, ...] = ()
    required: bool = False
    rare: bool = False
    """Its absence is no reason to ask about a column of unknown numbers."""
    names_rows: bool = False
    """It needs no heading if it is the only column of words before the numbers."""
    hints: tuple[str, ...] = ()
    extras: str = ""
    follows: tuple[str, ...] = ()
    is_rate: bool = False
    may_repeat: bool = False
    """Further columns with this meaning stay under their own headings."""
    by_answer: bool = False
    """Only a `Column:` row gives a heading this role."""
    fits: Callable[[Heading, Sequence[float]], bool] | None = None
    """Whether a heading that is not known, with the numbers under it, may be this column.

    With any such test, so may a heading that has the column's name among unknown words.
    """

    def likeness(self, text: str) -> tuple[int, int] | None:
        """How many telling words, and words in all, the heading shares with one of its names."""
        heading = parsed(text)
        harmless = HARMLESS | vocabulary(self.extras)
        names = map(parsed, (self.name, *self.synonyms, *self.hints))
        scores = [
            (len(name.words - HARMLESS) + len(name.qualifiers), len(name.words))
            for name in names
            if heading.says(name, harmless) and (name.words or name.qualifiers)
        ]
        return max(scores, default=None) if self.is_rate or heading.unit != "bp" else None

    def unfollowed(self, text: str) -> list[str]:
        """The heading's qualifiers that would be lost if it were read as this column."""
        own = {*self.follows, *parsed(self.name).qualifiers, "nominal", "arithmetic"}
        return sorted(parsed(text).qualifiers - own)


def by_name(_heading: Heading, _numbers: Sequence[float]) -> bool:
    """`Column.fits` for a column that numbers alone cannot tell."""
    return False


def spellings(columns: Iterable[Column]) -> dict[str, str]:
    """Every exact spelling, as a key, with the proper name that it stands for."""
    named = (each for each in columns if not each.by_answer)
    return {key(text): each.name for each in named for text in (*each.synonyms, each.name)}


def likeliest(text: str, columns: Sequence[Column]) -> Column | None:
    """The column that a heading means by the grammar, whatever its qualifiers."""
    scores = {each: score for each in columns if (score := each.likeness(text))}
    return max(
        (each for each in scores if not each.by_answer), key=scores.__getitem__, default=None
    )


def role_in(answer: Answer, table: str, columns: Sequence[Column]) -> str:
    """The proper name of the column that an answer gives, apart from any rule after it."""
    names = spellings([*columns, Column(IGNORE)]) | {key(c.name): c.name for c in columns}
    role = names.get(key(answer.role)) or names.get(key(answer.role.partition("(")[0]))
    if role is None:
        choices = listed([*(each.name for each in columns if each.name != IGNORE), IGNORE], 150)
        raise answer.error(f"{table} has no column {quoted(answer.role)}. Use one of: {choices}.")
    return role


def reheaded(grid: Grid, columns: Sequence[Column]) -> Grid:
    """The grid with each answered heading rewritten, for a reader that finds its own header."""
    new = {}
    for text in grid.texts if grid.answers else ():
        if answer := grid.answer_for(text):
            role = role_in(answer, grid.name, columns)
            unit = split_unit(text, of_rate=True)[1]
            new[text] = f"Note: {text}" if role == IGNORE else f"{role} ({unit})" if unit else role
    rows = tuple(
        tuple(new.get(c, c) if isinstance(c, str) else c for c in row) for row in grid.rows
    )
    return replace(grid, rows=rows) if new else grid


class Header:
    """A table's row of headings. `known` and `others` give places by name once it has `settled`."""

    def __init__(self, grid: Grid, row: int, columns: Sequence[Column], keep_others: bool) -> None:
        self.grid, self.row, self.columns, self.keep_others = grid, row, columns, keep_others
        self.texts = dict(enumerate(map(to_text, grid.rows[row])))
        self.known: dict[str, int] = {}
        self.others: dict[str, int] = {}
        self._open = {at: text for at, text in self.texts.items() if text}

    def settled(self) -> "Header":
        """With every heading placed. All that must be asked is raised at once."""
        questions = [*self._by_answers(), *self._by_words()]
        self._by_cells()
        unsettled = len(questions)
        questions += self._about_the_rest()
        if not unsettled and (self.keep_others or not questions):
            questions += self._about_the_missing()
        raise_together(questions)
        return self

    @property
    def _absent(self) -> list[Column]:
        named = (each for each in self.columns if not each.by_answer and each.name != IGNORE)
        return [each for each in named if each.name not in self.known]

    def _cells(self, at: int) -> list[Cell]:
        rows = data_rows(self.grid, self.row + 1, {at, *self.known.values()})
        return [cell for row in rows if (cell := self.grid.rows[row][at]) is not None]

    def _numbers(self, at: int) -> list[float]:
        return numbers_in(self._cells(at))

    def _ask(self, at: int, problem: str) -> InputError:
        self._open.pop(at, None)
        return self.grid.error(problem, at=(self.row, at))

    def _by_answers(self) -> Iterator[InputError]:
        answers = {at: x for at, text in self._open.items() if (x := self.grid.answer_for(text))}
        for answer in set(self.grid.answers or ()) - set(answers.values()):
            found = listed(self._open.values(), 100)
            raise answer.error(f"{self.grid.name} has no such heading. Use one of: {found}.")
        repeating = {each.name for each in self.columns if each.may_repeat and not each.required}
        for at, answer in answers.items():
            role = role_in(answer, self.grid.name, self.columns)
            if role in repeating or (role == IGNORE and repeating):
                self.others[self.texts[at]] = at
            elif role != IGNORE and self.known.setdefault(role, at) != at:
                yield answer.error(f"another row gives the role {quoted(role)} too. Remove one.")
            del self._open[at]

    def _by_words(self) -> Iterator[InputError]:
        """Each column goes to the heading with the best claim."""
        exact = spellings(self.columns)
        answered = set(self.known)
        loose = [each for each in self.columns if each.required or not self.keep_others]
        claims: dict[str, list[int]] = {}
        for at, text in self._open.items():
            name = name_of(text, exact)
            if name is None and (column := likeliest(text, loose)):
                has_data = column.required or (not is_note(text) and self._has_figures(at))
                name = column.name if has_data and not self._is_aside(at, column) else None
            if name is not None:
                claims.setdefault(name, []).append(at)
        for column in (each for each in self.columns if each.name in claims):
            ranks = {at: self._rank(at, column, exact) for at in claims[column.name]}
            first, *rivals = sorted(ranks, key=ranks.__getitem__)
            if column.name in (*answered, IGNORE):
                rivals = [first, *rivals]
            elif column.unfollowed(self.texts[first]):
                yield self._about_qualifier(first, column)
            elif rivals and ranks[rivals[0]] == ranks[first] and not column.may_repeat:
                self._open.pop(first)
                yield self._about_twins(first, rivals[0], column)
            else:
                self.known[column.name] = first
                del self._open[first]
            for at in () if column.may_repeat else rivals:
                self._pass_over(at, column, column.name in answered)

    def _has_figures(self, at: int) -> bool:
        cells = self._cells(at)
        return 2 * sum(is_number(x) or bool(_FIGURE.fullmatch(to_text(x))) for x in cells) > len(
            cells
        )

    def _is_aside(self, at: int, column: Column) -> bool:
        is_named = column.required or key(self.texts[at]) in map(key, column.hints)
        return not is_named and bool(_ASIDES.fullmatch(plain(self.texts[at])))

    def _rank(self, at: int, column: Column, exact: Mapping[str, str]) -> tuple[bool, ...]:
        """Lower is better: what needs no converting, a proper name, and today's figures."""
        heading = parsed(self.texts[at])
        return (
            bool(column.unfollowed(self.texts[at])),
            "arithmetic" not in heading.qualifiers,
            "compound" in heading.qualifiers,
            name_of(self.texts[at], exact) is None,
            heading.words.isdisjoint(("current", "actual", "today")),
            is_note(self.texts[at]),
        )

    def _pass_over(self, at: int, column: Column, is_settled: bool) -> None:
        text = self._open.pop(at, "")
        is_rival = column.name in self.known and not parsed(text).qualifiers
        if is_rival and not is_settled and self._numbers(at):
            taken = quoted(self.texts[self.known[column.name]])
            remedy = self.grid.remedy(text, column.name)
            doubt(self.grid.name, column.name, f"{taken} is used. For the other column, {remedy}")

    def _about_twins(self, first: int, second: int, column: Column) -> InputError:
        one = self.texts[first]
        other = self.texts[second]
        problem = f"two columns mean {quoted(column.name)}."
        if key(one) == key(other):
            return self._ask(second, f"{problem} Remove or rename one of them.")
        remedy = self.grid.remedy(other, IGNORE)
        return self._ask(
            second, f"{problem} To use {quoted(one)} and not {quoted(other)}, {remedy}."
        )

    def _about_qualifier(self, at: int, column: Column) -> InputError:
        text = self.texts[at]
        qualifier = column.unfollowed(self.texts[at])[0]
        wanted = _WHAT_IS_WANTED.get(qualifier, "that is not what this table holds. Convert these")
        problem = f'{quoted(text)} says "{qualifier}", but {wanted} and head them "{column.name}".'
        for other in self.columns:
            if other.by_answer and other.likeness(text) and not other.unfollowed(text):
                problem += f" Or, to have that done, {self.grid.remedy(text, other.name)}."
        return self._ask(at, problem)

    def _by_cells(self) -> None:
        """An absent column goes to the only one left that holds what it should, with a warning."""
        for column in self.columns:
            at = self.known.get(column.name)
            may_guess = column.required or not self.keep_others
            if at is not None and not (column.names_rows and parsed(self.texts[at]).unit):
                continue
            if column.names_rows and len(found := self._columns_of_names()) == 1:
                self._open |= {} if at is None else {at: self.texts[at]}  # Such as Assets (£m).
                others = {name: x for name, x in self.known.items() if x not in (at, found[0])}
                self.known = {column.name: found[0], **others}
                self._open.pop(found[0], "")
            elif may_guess and column.fits and len(found := self._fitting(column)) == 1:
                self.known[column.name], text = found[0], self._open.pop(found[0])
                remedy = f"If that is right, {self.grid.remedy(text, column.name)}"
                doubt(self.grid.name, quoted(text), f"it is taken for {column.name}. {remedy}")

    def _columns_of_names(self) -> list[int]:
        """Those of words before the last column of numbers."""
        last = max((at for at in self.texts if self._numbers(at)), default=0)
        found = [at for at in range(last) if self._cells(at) and not self._has_figures(at)]
        free = [at for at in found if at not in self.known.values()]
        return [at for at in free if not is_note(self.texts[at])] or free or found

    def _fitting(self, column: Column) -> list[int]:
        """The unknown columns of numbers that have the column's name among their words, or fit."""
        name, named, fitting = parsed(column.name).words - HARMLESS, [], []
        for at, text in self._open.items():
            if (self._is_data(at) or key(text) == "value") and not column.unfollowed(text):
                named += [at] if name and name <= parsed(text).words else []
                fitting += (
                    [at] if column.fits and column.fits(parsed(text), self._numbers(at)) else []
                )
        return named or fitting

    def _is_data(self, at: int) -> bool:
        text = self.texts[at]
        is_aside = is_note(text) or labels_rows(text) or _ASIDES.fullmatch(plain(text))
        return not is_aside and 2 * len(self._numbers(at)) > len(self._cells(at))

    def _about_the_rest(self) -> Iterator[InputError]:
        """No numbers that may have been meant to count are left out unasked."""
        grid, absent = self.grid, self._absent
        for at, text in list(self._open.items()):
            if is_note(text):
                continue
            if self.keep_others:
                if key(text) in map(key, self.others):
                    problem = (
                        f"two columns are headed {quoted(text)}. Remove or rename one of them."
                    )
                    yield self._ask(at, problem)
                self.others[text] = at
            elif likely := self._slip_for(at, absent):
                yield self._ask(
                    at,
                    f"there is no column {quoted(text)}. Did you mean {quoted(likely)}? If so, "
                    f"{grid.remedy(text, likely)}. If not, {grid.remedy(text, IGNORE)}.",
                )
            elif self._is_data(at) and not all(each.rare for each in absent):
                yield self._ask(
                    at,
                    f"the numbers under {quoted(text)} would not be used. To leave them out, "
                    f"{grid.remedy(text, IGNORE)}. Or say which they are of: "
                    f"{listed((each.name for each in absent), 80)}.",
                )
            elif self._is_data(at):
                doubt(
                    grid.name, quoted(text), f"not used. If so meant, {grid.remedy(text, IGNORE)}"
                )
        used = [*self.known.values(), *self.others.values()] or [0]
        for at in range(min(used) + 1, min(max(used) + 2, grid.width)):
            if not self.texts[at] and at not in used and self._numbers(at):
                problem = 'this column of numbers has no heading. Add one, or "Note" to ignore it.'
                yield grid.error(problem, grid.position(self.row, at), (self.row, at))

    def _slip_for(self, at: int, absent: Sequence[Column]) -> str | None:
        """The absent column that a heading is a misspelling of. A qualifier is never dropped."""
        text = self.texts[at]
        is_numeric = bool(self._numbers(at))
        if labels_rows(text) and is_counter(self._numbers(at)):
            return None
        names = {
            name: column.name
            for column in absent
            for name in (column.name, *(column.synonyms if is_numeric or column.required else ()))
            if not column.unfollowed(text)
        }
        return names.get(nearest(text, names, cutoff=0.75 if is_numeric else 0.8) or "")

    def _about_the_missing(self) -> Iterator[InputError]:
        found = listed(filter(None, self.texts.values()), 80)
        for column in (each for each in self._absent if each.required):
            problem = (
                f"the column {quoted(column.name)} is missing. Add it; the header has {found}."
            )
            for text in list(self._open.values())[:1]:
                problem += f" If {quoted(text)} is it, {self.grid.remedy(text, column.name)}."
            yield self.grid.error(problem, at=(self.row, min(self.known.values(), default=0)))
