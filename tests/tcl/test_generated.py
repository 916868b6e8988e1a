"""Scripts drawn from seeded generators must give what tclsh gives, or fail where it fails."""

import struct
from random import Random

import pytest

SCRIPTS_PER_GENERATOR = 350

INTEGERS = ["0", "1", "2", "3", "7", "-1", "-5", "255", "0x1F", "017", "9223372036854775807"]
DOUBLES = ["0.0", "0.5", "2.5", "-1.5", "1.", "1e3", "1e-7", "1e16", "1.5e300", "3.14159", "Inf"]
INDICES = ["0", "1", "2", "-1", "9", "end", "end-1", "end+1", "1+1", "end-9"]
OPERATORS = "+ - * / % + - * / < > <= >= == != eq ne in ni & ^ | && || >>"
FUNCTIONS = """abs acos asin atan bool ceil cos cosh double entier exp floor int log log10 round sin
    sinh tan tanh wide"""
CLASSES = "alnum alpha boolean digit double entier false integer list lower space true upper"


def text(random, alphabet='ab A#{}[]$;"\\\n\t', longest=6):
    return "".join(random.choices(alphabet, k=random.randint(0, longest)))


def quoted(value):
    return '"' + "".join(c if c.isalnum() else f"\\u{ord(c):04x}" for c in value) + '"'


def command(name, *arguments):
    return " ".join([name, *map(quoted, arguments)])


def formula(random, depth):
    if depth == 0:
        return random.choice(INTEGERS * 3 + DOUBLES + ['"abc"', '" 4 "', "{1 2}"])
    a, b, c = (formula(random, random.randrange(depth)) for _ in range(3))
    operator = random.choice(OPERATORS.split())
    return random.choice(
        [
            f"{a} {operator} {b}",
            f"{a} {operator} {b} {random.choice(OPERATORS.split())} {c}",
            f"({a} {operator} {b})",
            f"{random.choice('-+!~')}{a}",
            f"({a} ? {b} : {c})",
            f"(({a}) {random.choice(['**', '<<'])} {random.randint(-1, 4)})",
            f"{random.choice(FUNCTIONS.split())}({a})",
            f"{random.choice(['atan2', 'fmod', 'hypot', 'max', 'min', 'pow'])}({a}, {b})",
        ]
    )


def expressions(random):
    # Twice, because tclsh sometimes leaves a literal that `?:` picks as it was spelled.
    return f"expr {{[expr {{{formula(random, 3)}}}]}}"


def doubles(random):
    any_double = struct.unpack("d", random.randbytes(8))[0]
    ordinary = round(random.uniform(-9, 9), random.randint(0, 17)) * 10.0 ** random.randint(-8, 20)
    return f"list [expr {any_double!r}] [expr {ordinary!r}]"


def word_syntax(random):
    pieces = [*'a a{}{}""\\\\ $();#\n]', "$a", "$b(a)", "${a}", "[list ", "[list a]", "{*}", "\\x4"]
    return "set a {1 2}; set b(a) 3; list " + text(random, pieces, 7)


def list_quoting(random):
    return command("list", *(text(random) for _ in range(4)))


def list_commands(random):
    items, other = text(random, 'abc    {}{}"\\\n', 9), text(random)
    first, last = random.choices(INDICES, k=2)
    return random.choice(
        [
            command("llength", items),
            command("lindex", items, first),
            command("lrange", items, first, last),
            command("concat", items, other),
            command("join", items, other),
            command("split", other, text(random, longest=2)),
            command("set l", items) + "; " + command("lappend l", other, items),
        ]
    )


def sorting(random):
    kind, alphabet = random.choice([("-ascii", "aAbB_1"), ("-dictionary", "aAbB_0019")])
    flags = random.sample(["-decreasing", "-unique", "-nocase"], random.randint(0, 2))
    items = " ".join(text(random, alphabet, 3) for _ in range(8))
    return command("lsort", kind, *flags, items)


def string_commands(random):
    subject, other = text(random, "abAB ", 7), text(random, "abA ", 2)
    first, last = random.choices(INDICES, k=2)
    flags = random.choice([[], ["-nocase"]])
    pattern = text(random, ["a", "b", "*", "*", "?", "[ab]", "[b-a]", "\\a", " "], 4)
    value = random.choice([subject, "", "yes", "of", "o", "08", "1e", *INTEGERS, *DOUBLES])
    arguments = random.choice(
        [
            ["index", subject, first],
            ["range", subject, first, last],
            ["replace", subject or "a", first, last, other],
            [random.choice(["first", "last"]), other, subject, first],
            [random.choice(["trim", "trimleft", "trimright"]), subject, other],
            [random.choice(["length", "reverse", "tolower", "toupper", "totitle"]), subject],
            [random.choice(["compare", "equal"]), *flags, "-length", "2", subject, other],
            ["match", *flags, pattern, subject],
            ["map", *flags, f"{{{other}}} x b ab", subject],
            ["is", random.choice(CLASSES.split()), *random.choice([[], ["-strict"]]), value],
        ]
    )
    return command("string", *arguments)


def formats(random):
    conversion = random.choice([*"diuoxXbeEfgGs", "hd", "ld", "lld", "llx"])
    value = random.choice(INTEGERS + DOUBLES * (conversion in "eEfgGs"))
    size = random.choice(["", "3", "9"]) + random.choice(["", "", ".0", ".3"])
    return command("format", f"<%{text(random, '-+ 0#', 2)}{size}{conversion}>", value)


def block(random, depth):
    return "\n".join(statement(random, depth) for _ in range(random.randint(1, 3)))


def statement(random, depth):
    name, other = random.choices(["x", "y", "a(1)", "a(2)"], k=2)
    test = f"${name} % 3 {random.choice(['<', '==', '!='])} ${other} % 2"
    if depth == 0:
        return random.choice(
            [
                f"set {name} [expr {{(${other} * 7 - ${name}) / 3}}]",
                f"incr {name} ${other}",
                f'puts "${name} [lappend l ${other}]"',
                f"bump {name}",
                f"if {{{test}}} {{{random.choice(['break', 'continue', 'error no', 'return 1'])}}}",
            ]
        )
    body, alternative, i = block(random, depth - 1), block(random, 0), f"i{depth}"
    return random.choice(
        [
            f"if {{{test}}} {{{body}}} else {{{alternative}}}",
            f"for {{set {i} 0}} {{${i} < 3}} {{incr {i}}} {{{body}}}",
            f"set {i} 0; while {{[incr {i}] < 3}} {{{body}}}",
            f"foreach {name} {{4 -9}} {{{body}}}",
            f"switch -glob -- ${name} {{-* - *1 {{{body}}} default {{{alternative}}}}}",
            f"puts [catch {{{body}}} message]$message",
            f"proc p{depth} {{x {{y 2}}}} {{global a; {body}}}; puts [p{depth} ${name}]",
            f"eval {{{body}}}",
        ]
    )


def programs(random):
    return f"""
        proc bump {{name}} {{upvar $name value; incr value 5}}
        set x 1; set y 2; array set a {{1 3 2 4}}
        foreach pass {{1 2}} {{{block(random, 2)}}}
        list $x $y $a(1) $a(2)"""


GENERATORS = [
    doubles,
    expressions,
    formats,
    list_commands,
    list_quoting,
    programs,
    sorting,
    string_commands,
    word_syntax,
]


@pytest.mark.parametrize("generate", GENERATORS)
def test_generated_scripts(generate, assert_agrees):
    random = Random(generate.__name__)
    share_that_ran = assert_agrees([generate(random) for _ in range(SCRIPTS_PER_GENERATOR)])
    assert share_that_ran > 0.4, "agreeing only on errors proves little"
