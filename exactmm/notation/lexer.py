"""From TeX's commands to tokens: layout is dropped, and every argument gets its braces."""

import re
from collections import deque
from collections.abc import Iterable
from itertools import islice

from exactmm.notation import commands
from exactmm.notation.alphabet import ACCENTS, FONTS, FUNCTIONS, KIND
from exactmm.notation.groups import Braced, Glyph, Item, grouped, too_deep
from exactmm.notation.ligatures import with_whole_names
from exactmm.notation.roles import settle
from exactmm.notation.source import Source
from exactmm.notation.tokens import ENDS, MAX_NESTING, Token, outer
from exactmm.notation.words import BARE_WORDS, SPELLED_NAMES, is_name

_CONDITION = re.compile(r"([ijkl]|\\ell) (\\ne |\\in |= 1 ,)")


def tokenize(source: Source) -> list[Token]:
    """The tokens of a display, with its rows, columns and wide spaces still among them."""
    return tokens_in(grouped(source))


def tokens_in(items: Iterable[Item]) -> list[Token]:
    return settle(with_whole_names(_Lexer(items, 0).run()))


class _Lexer:
    """Turns the items of one group into tokens."""

    def __init__(self, items: Iterable[Item], depth: int, *, script: bool = False) -> None:
        self.items = deque(items)
        self.depth = depth
        self.script = script
        self.tokens: list[Token] = []
        self.line = 0
        self.spaced = False

    def run(self) -> list[Token]:
        while self.items:
            self.step()
        return self.tokens

    def step(self) -> None:
        item = self.items.popleft()
        self.line = item.line
        if self.depth > MAX_NESTING:
            raise too_deep(self.line)
        if isinstance(item, Braced):
            self.group(item)
        elif not (self.layout(item.text) or self.construct(item.text)):
            self.symbol(item)
        self.spaced = item.text in commands.SPACES or (self.spaced and item.text == " ")

    def emit(self, kind: str, text: str) -> None:
        self.tokens.append(Token(kind, text, self.line))

    def inside(self, items: Iterable[Item], *, script: bool = False) -> list[Token]:
        return _Lexer(items, self.depth + 1, script=script or self.script).run()

    def braced(self, tokens: list[Token]) -> None:
        self.emit("LBRACE", "{")
        self.tokens += tokens
        self.emit("RBRACE", "}")

    def peek(self) -> str:
        while self.items and self.items[0].text == " ":
            self.items.popleft()
        return self.items[0].text if self.items else ""

    def argument(self) -> list[Item]:
        r"""The next group or atom. A command brings its own arguments, as in ``x_\text{HT}``."""
        found: list[Item] = []
        wanted = 1
        while wanted and self.peek():
            found.append(item := self.items.popleft())
            wanted += commands.arity(item.text) - 1
        return found[0].items if found and isinstance(found[0], Braced) else found

    def option(self) -> list[Item]:
        """An optional argument in square brackets, and a star before it."""
        if self.items and self.items[0].text == "*":
            self.items.popleft()
        texts = [item.text for item in self.items] if self.peek() == "[" else []
        return [self.items.popleft() for _ in range(texts.index("]") + 1 if "]" in texts else 0)]

    def layout(self, text: str) -> bool:
        """Pass over what changes the look of a formula and not its meaning."""
        if text in commands.SPACES:
            if (self.peek() in commands.SPACES and text != r"\,") or self.condition_follows():
                self.emit("GAP", r"\quad")
        elif text in commands.GAPS or text == r"\hspace":
            self.emit("GAP", r"\quad")
            if text == r"\hspace":
                self.option()
                self.argument()
        elif text in commands.KERNS:
            self.skip(commands.DIMENSION)
            if text == r"\hskip":
                self.emit("GAP", r"\quad")
        elif text in commands.OVERLAYS:
            self.skip(commands.SLIDES)
        elif text == r"\fcolorbox":
            self.argument(), self.argument()
        elif text in (r"\\", r"\atop"):
            self.emit(*(("SEP", ",") if self.script else ("ROW", r"\\")))
            if re.match(r"\*?\[-?[\d.]+\s*[a-z]{2}\]", self.ahead(12)):
                self.option()
        elif commands.SIZES.fullmatch(text):
            self.delimiter(text)
        elif text in commands.DROPS_ARGUMENT:
            self.option()
            self.argument()
        elif text in commands.KEEPS_ARGUMENT or text in commands.ANNOTATED:
            self.option()
            kept = self.argument()
            while text in commands.ANNOTATED and self.peek() in ("_", "^", r"\limits"):
                if self.items.popleft().text != r"\limits":
                    self.argument()
            texts = [item.text for item in kept if item.text != " "]
            boxed = text in commands.ANNOTATED | commands.BOXES
            whole = (
                boxed
                and texts
                and not any(KIND.get(x) in ("REL", "SEP") or x in ("&", r"\\") for x in texts)
            )
            if (
                whole
                and KIND.get(texts[0]) not in ("ADD", "MUL")
                and {"+", "-", r"\sum"} & {*texts}
                and _is_balanced(texts)
            ):
                self.braced(self.inside(kept))
            else:
                self.items.extendleft(reversed(kept))
        else:
            return text in commands.SILENT
        return True

    def ahead(self, count: int) -> str:
        upcoming = (self.items[k].text for k in range(min(count, len(self.items))))
        return "".join(text if len(text) == 1 else "?" for text in upcoming)

    def skip(self, pattern: re.Pattern[str]) -> None:
        if found := pattern.match(self.ahead(12)):
            for _ in found[0]:
                self.items.popleft()

    def condition_follows(self) -> bool:
        r"""Whether ``k\ne l`` or ``k=1`` comes next, so that a mere space parts it from a claim."""
        after_operand = bool(self.tokens) and self.tokens[-1].kind in ENDS
        return after_operand and bool(_CONDITION.match(" ".join(self.upcoming(4))))

    def is_apart(self) -> bool:
        """Whether what was just taken has space, or an end of the row, on both sides."""
        after = self.peek()
        spaced = after in commands.SPACES | commands.GAPS | {"&", r"\forall"}
        before = self.tokens[-1].kind if self.tokens else "ROW"
        return spaced and (self.spaced or before in ("GAP", "AMP", "ROW", "SEP"))

    def delimiter(self, size: str) -> None:
        side = "LEFT" if size == r"\left" or size.endswith("l") else "RIGHT"
        sided = size in (r"\left", r"\right") or size[-1] in "lr"
        following = self.peek()
        if following == "." or (sided and following in ("|", r"\|", "<", ">")):
            self.items.popleft()
            if following in "<>":
                self.emit(*(("OPEN", r"\langle") if following == "<" else ("CLOSE", r"\rangle")))
            elif following != ".":
                self.emit(side, following)
        elif sided and following == ("]" if side == "LEFT" else "["):
            self.items.popleft()
            self.emit(*(("OPEN", "(") if side == "LEFT" else ("CLOSE", ")")))

    def construct(self, text: str) -> bool:
        """Read a command that takes arguments."""
        if text == "^" and self.upcoming(3)[1:] == ["/", "_"]:
            self.over(Token("FRAC", r"\frac", self.line))  # {}^n/_N is a small fraction
        elif text in ("_", "^") and self.is_prescript():
            self.over(Token("BINOM", r"\binom", self.line))
        elif text in ("_", "^"):
            self.emit("SUB" if text == "_" else "SUP", text)
            self.braced(self.inside(self.argument(), script=True))
        elif text in commands.TWO_ARGUMENTS:
            self.emit(commands.TWO_ARGUMENTS[text], text)
            self.braced(self.inside(self.argument()))
            self.braced(self.inside(self.argument()))
        elif text in commands.INFIX:
            upper, self.tokens = self.tokens, []
            self.emit(commands.TWO_ARGUMENTS[commands.INFIX[text]], commands.INFIX[text])
            self.braced(upper)
            self.braced(self.inside(self.rest()))
        elif text == r"\sqrt":
            self.root()
        elif text in ACCENTS or text in FONTS or text in commands.UPRIGHT:
            self.option() if text == r"\operatorname" else None
            self.styled(text, self.argument())
        elif text in commands.SWITCHES:
            self.peek()
            self.styled(commands.SWITCHES[text], self.rest())
        elif text in commands.TEXT:
            self.words(self.argument())
        elif text in (r"\stackrel", r"\underset"):
            self.stacked(text, self.argument(), self.argument())
        elif text in commands.STRETCHED:
            self.option()
            self.stacked(text, self.argument(), [Glyph(commands.STRETCHED[text], "", self.line)])
        elif text in commands.REMARKS:
            self.emit("PROSE", commands.REMARKS[text])
        elif text == r"\substack":
            self.tokens += self.inside(self.argument(), script=True)
        elif text in (r"\eqref", r"\ref", r"\cref"):
            self.argument()
            self.emit("PROSE", "(ref)")
        elif text == r"\not" and self.peek() in commands.NEGATED:
            self.emit("REL", commands.NEGATED[self.items.popleft().text])
        else:
            return False
        return True

    def is_prescript(self) -> bool:
        """Whether a script with no base leads up to the C of a binomial coefficient."""
        bare = self.spaced or not self.tokens or self.tokens[-1].kind not in ENDS
        return bare and self.upcoming(3)[1:] == ["C", "_"]

    def upcoming(self, count: int) -> list[str]:
        """The next items that are printed."""
        printed = (x.text for x in self.items if x.text != " " and x.text not in commands.SILENT)
        return list(islice(printed, count))

    def over(self, operator: Token) -> None:
        """A script, a sign and a subscript, as in ``{}^NC_n``."""
        upper = self.argument()
        while self.items.popleft().text != "_":
            pass
        lower = self.argument()
        self.tokens.append(operator)
        self.braced(self.inside(upper))
        self.braced(self.inside(lower))

    def rest(self) -> list[Item]:
        rest, self.items = list(self.items), deque()
        return rest

    def root(self) -> None:
        degree, body = self.option()[1:-1], self.inside(self.argument())
        if degree:
            self.tokens += [Token("OPEN", "(", self.line), *body, Token("CLOSE", ")", self.line)]
            one, over = Glyph("1", "1", self.line), Glyph(r"\over", "", self.line)
            self.emit("SUP", "^")
            self.braced(self.inside([one, over, *degree]))
        else:
            self.emit("SQRT", r"\sqrt")
            self.braced(body)

    def styled(self, command: str, argument: list[Item]) -> None:
        letters = "".join(
            item.text for item in argument if item.text not in commands.SPACES | {" "}
        )
        if command not in ACCENTS and len(letters) > 1 and re.fullmatch("[A-Za-z]+", letters):
            self.words(argument) if command == r"\mathrm" else self.emit("WORD", letters)
            return
        body = self.inside(argument)
        named = sum(token.kind in ("LETTER", "NUMBER") for token in map(_first, outer(body)))
        stated = any(token.kind == "REL" for token in map(_first, outer(body)))
        if command in commands.UPRIGHT or stated or (command in FONTS and named != 1):
            self.tokens += body
        else:
            self.emit("STYLE", command)
            self.braced(body)

    def words(self, argument: list[Item]) -> None:
        """Text, with any mathematics that it holds between dollar signs."""
        parts: list[list[Item]] = [[]]
        for item in argument:
            parts.append([]) if item.text in ("$", r"\(", r"\)") else parts[-1].append(item)
        if len(parts) > 1 and parts[0][:1] and parts[0][0].text == "(":
            # The brackets of a remark such as "(since $n = N$)" are words, as the rest is.
            parts[-1] = [item for item in parts[-1] if item.text != ")"]
        for position, part in enumerate(parts):
            typed = "".join(" " if item.text in commands.SPACES else item.typed for item in part)
            text = " ".join(re.sub(r"\\[a-zA-Z]+|[\\{}]", "", typed).split())
            if text in BARE_WORDS | {"y", "e"} and len(parts) == 1 and self.is_apart():
                self.emit("PROSE", text)
            elif (
                position % 2
                or (len(text) == 1 and text.isascii() and text not in "(ay)")
                or re.fullmatch(r"[\d.,]+", text)
                or (text == typed and len(text) == 1)
            ):
                self.tokens += self.inside(part)
            elif text:
                named = is_name(text) if text == typed or self.script else text in SPELLED_NAMES
                self.emit("WORD" if named else "PROSE", text)
            elif typed:
                self.emit("GAP", r"\quad")

    def stacked(self, command: str, note: list[Item], base: list[Item]) -> None:
        """Something set over or under a relation is a remark; under an operator, its range."""
        tokens = self.inside(base)
        remark = "".join(item.typed for item in note)
        if self.script and any(token.kind == "REL" for token in tokens[1:]):
            self.tokens += [*tokens, Token("SEP", ",", self.line), *self.inside(note)]
        elif not tokens or tokens[0].kind not in ("REL", "IMPLIES"):
            self.tokens += tokens
            self.emit(*(("SUB", "_") if command == r"\underset" else ("SUP", "^")))
            self.braced(self.inside(note, script=True))
        elif [token.text for token in tokens] != ["="]:
            self.tokens += tokens
        elif remark.strip() in (".", r"\cdot", r"\bullet", r"\sim"):
            self.emit("REL", r"\doteq")
        else:
            self.emit("REL", ":=" if re.search(r"d[eé]f|\\triangle|\\Delta$", remark) else "=")

    def symbol(self, atom: Glyph) -> None:
        text = atom.text
        if text.isascii() and text.isdigit():
            self.number(text)
        elif text.isascii() and text.isalpha():
            self.letters(text)
        elif text in commands.OPERATORS:
            self.operator(commands.OPERATORS[text])
        elif text in FUNCTIONS:
            self.emit("WORD", text[1:])
        elif text in commands.BARS:
            self.emit(*commands.BARS[text])
        elif text in KIND or text in commands.PLAIN:
            self.emit(KIND.get(text) or commands.PLAIN[text], text)
        elif text in "{}" or text.startswith(r"\end"):
            self.emit("BAD", f"{atom.typed} has no partner")
        else:
            shown = text if text.isprintable() else ascii(text)[1:-1]
            cure = r"; define it with \newcommand" * text[1:].isalpha()
            self.emit("BAD", f"{shown} is not notation that exactmm knows{cure}")
            # What may be its arguments stays in one piece, so that no relation in them is a claim.
            while self.items and self.items[0].text in ("{}", "*"):
                self.braced(self.inside([self.items.popleft()]))

    def number(self, digits: str) -> None:
        while True:
            while self.items and re.fullmatch("[0-9]", self.items[0].text):
                digits += self.items.popleft().text
            mark = self.items[0].typed if self.items else ""
            run = len(re.match("[0-9]*", self.ahead(5)[1:])[0])  # type: ignore[index]
            thousands = mark in (r"\,", "{,}", "~", "\\ ") and run == 3 and digits[0] != "0"
            point = mark in (".", "{,}") or (mark == "," and self.is_decimal_comma(digits, run))
            if "." in digits or not run or not (thousands or point):
                break
            self.items.popleft()
            digits += "" if thousands else "."
        self.emit("NUMBER", digits)

    def is_decimal_comma(self, digits: str, run: int) -> bool:
        """In ``= 0,25`` and ``12,5\\%`` the comma is no separator, as it is in ``i = 1,2,…``."""
        upcoming = [item.text for item in islice(self.items, run + 1, run + 4) if item.text != " "]
        kinds = [token.kind for token in self.tokens]
        listed = upcoming[:1] in ([","], [r"\dots"]) or kinds.count("OPEN") > kinds.count("CLOSE")
        pair = len(digits) == run == 1 and int(self.items[1].text) == int(digits) + 1
        return not (
            self.script or listed or pair or kinds[-1:] == ["SEP"] or (run == 3 and digits != "0")
        )

    def letters(self, first: str) -> None:
        """A letter, or a name such as Var that was typed without a command."""
        run = re.match("[A-Za-z]*", first + self.ahead(10))[0]  # type: ignore[index]
        if run in SPELLED_NAMES or (run in BARE_WORDS and not self.script):
            taken = [self.items.popleft() for _ in run[1:]]
            if run in SPELLED_NAMES or self.is_apart():
                self.emit("WORD" if run in SPELLED_NAMES else "PROSE", run)
                return
            self.items.extendleft(reversed(taken))
        self.emit("LETTER", first)

    def group(self, group: Braced) -> None:
        if group.text != "{}":
            self.environment(group)
            return
        tokens = self.inside(group.items)
        if not tokens and self.peek() in ("_", "^") and self.upcoming(4)[2:] == ["C", "_"]:
            self.items.popleft()
            self.over(Token("BINOM", r"\binom", self.line))
            return
        signs = all(token.kind in ("ADD", "REL", "GAP") for token in tokens)
        if not signs and self.peek() in ("_", "^", "'", "!"):
            self.braced(tokens)
        else:
            self.tokens += tokens

    def operator(self, name: str) -> None:
        r"""``\E{X}`` is E[X], as it is by most definitions of ``\E``."""
        self.emit("WORD", name)
        if self.items and self.items[0].text == "{}":
            self.emit("OPEN", "[")
            self.tokens += self.inside(self.argument())
            self.emit("CLOSE", "]")

    def environment(self, group: Braced) -> None:
        listing = self.script and not group.text.endswith(("cases", "pmatrix"))
        inner = _Lexer(group.items, self.depth + 1, script=listing)
        if group.text in commands.TAKES_COLUMNS or re.match(r"\s*\[[tbc]\]", inner.ahead(4)):
            inner.option()
        if group.text in commands.TAKES_COLUMNS:
            inner.argument()
        body = inner.run()
        kinds = [token.kind for token in map(_first, outer(body))]
        before = self.tokens[-1].text if self.tokens else ""
        column = kinds.count("ROW") == 1 and not {"AMP", "REL"} & set(kinds)
        if group.text.endswith("cases") or (before == r"\{" and "ROW" in kinds):
            self.tokens[len(self.tokens) - (before == r"\{") :] = [Token("CASES", "", self.line)]
            self.tokens += [*body, Token("END", "", self.line)]
        elif column and (group.text == "pmatrix" or before == "("):
            cut = [token.kind for token in body].index("ROW")
            self.emit("BINOM", r"\binom")
            self.braced(body[:cut])
            self.braced(body[cut + 1 :])
        elif self.script or group.text in commands.ROWS:
            self.tokens += body
        elif group.text in ("multline", "multlined"):
            kept = (part for part in outer(body) if _first(part).kind not in ("ROW", "AMP"))
            self.tokens += [token for part in kept for token in part]
        else:
            self.emit("BAD", rf"\begin{{{group.text}}} is not read: write the formula in scalars")


def _is_balanced(texts: list[str]) -> bool:
    kinds = [KIND.get(text) for text in texts]
    return kinds.count("OPEN") == kinds.count("CLOSE") and kinds[-1] not in ("ADD", "MUL", "MARK")


def _first(stretch: Iterable[Token]) -> Token:
    return next(iter(stretch))
