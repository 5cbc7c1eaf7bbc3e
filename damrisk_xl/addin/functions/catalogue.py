"""Every worksheet function, under the heading that the help gives it."""

from damrisk_xl.addin.functions import assessment, mechanics, probability
from damrisk_xl.base.text import say

SECTIONS = {
    say("The assessment"): assessment.FUNCTIONS,
    say("Probability"): probability.FUNCTIONS,
    say("Mechanics"): mechanics.FUNCTIONS,
}
NOTES = (
    say("They work in Excel for Windows. Arguments in square brackets may be left out."),
    say(
        "On a sheet of your own, put DAM_CASE in one cell, and refer to that cell in the other functions on a case. "
        "A cascade has none."
    ),
    say(
        "A number may be typed as in the input sheets, with a unit if you like: 3,1 km. Without one, it is in the unit stated."
    ),
    say(
        "A bad argument gives a text that begins with #DAM: and names it. "
        "Excel counts any text as greater than any number, so test with ISNUMBER before you compare."
    ),
    say("Where your Excel separates arguments with semicolons, type those in place of the examples' commas."),
)
FUNCTIONS = tuple(function for section in SECTIONS.values() for function in section)
