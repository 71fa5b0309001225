"""A term or formula in compact Unicode, for provisos, counterexamples and hints."""

from contextlib import suppress
from functools import lru_cache

from exactmm.logic import terms as t
from exactmm.notation import NotationError, parse, to_unicode

_SIGNS = {"=": "=", "!=": "≠", "<": "<", "<=": "≤", ">": ">", ">=": "≥"}
_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
_LONGEST = 200


def show(node: t.Node) -> str:
    """Quantifiers over units, samples and signs are left understood.

    >>> show(t.Relation(t.Constant("N") - t.ONE, "!=", t.ZERO))
    'N − 1 ≠ 0'
    """
    text = _formula(node) if isinstance(node, t.Formula) else _term(node)
    return text if len(text) <= _LONGEST else text[: _LONGEST - 1] + "…"


@lru_cache(maxsize=1024)
def _name(latex: str) -> str:
    with suppress(NotationError):
        return to_unicode(parse(latex)).replace(" ", "")
    return latex


def _indexed(name: str, indices: tuple[str, ...]) -> str:
    shown = [_name(index) for index in indices]
    joined = ("" if all(len(each) == 1 for each in shown) else ",").join(shown)
    return f"{name}_{joined}" if indices else name


def _term(node: t.Node) -> str:
    match node:
        case t.Number(value):
            return str(value).replace("-", "−")
        case t.Constant(name):
            return "π" if name == "pi" else name
        case t.Symbol(name, indices):
            return _indexed(_name(name), indices)
        case t.Sign(name, index):
            return _indexed(_name(name), (index,))
        case t.Inclusion(indices):
            return _indexed("π", indices)
        case t.Position(index):
            return _name(index)
        case t.SampleProbability():
            return "p(S)"
        case t.Indicator(t.Member(index)):
            return _indexed("I", (index,))
        case t.Indicator(event):
            return f"1[{_formula(event)}]"
        case t.Add(terms):
            return " + ".join(map(_term, terms)).replace("+ −", "− ") or "0"
        case t.Multiply():
            return _product(node)
        case t.Power(base, t.Number(exponent)):
            if exponent < 0:
                return _product(t.Multiply((node,)))
            return _tight(base) + str(exponent).translate(_RAISED)
        case t.Power(base, exponent):
            return f"{_tight(base)}^{_tight(exponent)}"
    return _compound(node)


def _compound(node: t.Node) -> str:
    match node:
        case t.Apply("abs", (argument,)):
            return f"|{_term(argument)}|"
        case t.Apply("sqrt", (argument,)):
            return f"√{_tight(argument)}"
        case t.Apply("factorial", (argument,)):
            return f"{_tight(argument)}!"
        case t.Apply(function, arguments):
            return (
                f"{'C' if function == 'binomial' else function}({', '.join(map(_term, arguments))})"
            )
        case t.Sum(variable, t.Member(index), t.ONE) if index == variable.name:
            return "|S|"
        case (
            t.Sum(variable, where, body)
            | t.Fold(_, variable, where, body)
            | t.Bound(_, variable, where, body)
        ):
            word = getattr(node, "operation", None) or getattr(node, "kind", "∑")
            within = "" if where == t.TRUE else _formula(where).replace(" ", "")
            over = f"{{{within}}}" if within else _name(variable.name)
            return f"{'∏' if word == 'product' else word}_{over} {_factor(body)}"
        case t.Expect(_, body):
            return f"E[{_term(body)}]"
        case t.SampleSum(body):
            return f"∑_s {_factor(body)}"
        case t.Estimate(name, outcomes):
            return f"{_name(name)}({_term(outcomes.body)})"
    return type(node).__name__


def _product(node: t.Multiply) -> str:
    above, below, negative = [], [], False
    waiting = list(node.factors)
    while waiting:
        match factor := waiting.pop(0):
            case t.Multiply(factors):
                waiting[:0] = factors
            case t.Number(value) if abs(value) == 1:
                negative ^= value < 0
            case t.Power(base, t.Number(exponent)) if exponent < 0:
                below.append(base if exponent == -1 else base ** int(-exponent))
            case _:
                above.append(factor)
    text = "·".join(map(_factor, above)) or "1"
    if below:
        text += "/" + _tight(below[0] if len(below) == 1 else t.Multiply(tuple(below)))
    return "−" * negative + text


def _factor(node: t.Term) -> str:
    loose = isinstance(node, t.Add) and len(node.terms) > 1
    return f"({_term(node)})" if loose else _term(node)


def _tight(node: t.Term) -> str:
    text = _term(node)
    return f"({text})" if any(sign in text for sign in " ·/−") else text


def _formula(node: t.Formula) -> str:
    match node:
        case t.Relation(t.Inclusion() as probability, "!=", t.ZERO):
            return f"{_term(probability)} > 0"
        case t.Relation(left, operator, right):
            return f"{_term(left)} {_SIGNS[operator]} {_term(right)}"
        case t.Member(index) | t.Not(t.Member(index)):
            return f"{_name(index)} {'∉' if isinstance(node, t.Not) else '∈'} S"
        case t.Same((i, j)) | t.Before((i, j)) | t.Not(t.Same((i, j))):
            sign = {t.Same: "=", t.Before: "<"}.get(type(node), "≠")
            return f"{_name(i)} {sign} {_name(j)}"
        case t.DesignIs(design):
            return f"the design is {design}"
        case t.Not(body):
            return f"not ({_formula(body)})"
        case t.And(members) | t.Or(members):
            return (", " if isinstance(node, t.And) else " or ").join(map(_formula, members))
        case t.Implies(condition, consequence):
            return f"{_formula(consequence)} for {_formula(condition)}"
        case t.ForAll(t.SAMPLE, body):
            return f"{_formula(body)} on every possible sample"
        case t.ForAll(variable, body):
            understood = variable.kind in ("unit", "signs")
            return _formula(body) if understood else f"∀{_name(variable.name)}: {_formula(body)}"
    return type(node).__name__
