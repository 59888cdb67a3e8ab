"""Knowing an analyte by its name, and an element by its symbol."""

from __future__ import annotations

import re
from functools import lru_cache

_ELEMENTS = (
    "H Hydrogen, He Helium, Li Lithium, Be Beryllium, B Boron, C Carbon, N Nitrogen, O Oxygen, F Fluorine, "
    "Ne Neon, Na Sodium, Mg Magnesium, Al Aluminium, Si Silicon, P Phosphorus, S Sulfur, Cl Chlorine, "
    "Ar Argon, K Potassium, Ca Calcium, Sc Scandium, Ti Titanium, V Vanadium, Cr Chromium, Mn Manganese, "
    "Fe Iron, Co Cobalt, Ni Nickel, Cu Copper, Zn Zinc, Ga Gallium, Ge Germanium, As Arsenic, Se Selenium, "
    "Br Bromine, Kr Krypton, Rb Rubidium, Sr Strontium, Y Yttrium, Zr Zirconium, Nb Niobium, Mo Molybdenum, "
    "Tc Technetium, Ru Ruthenium, Rh Rhodium, Pd Palladium, Ag Silver, Cd Cadmium, In Indium, Sn Tin, "
    "Sb Antimony, Te Tellurium, I Iodine, Xe Xenon, Cs Caesium, Ba Barium, La Lanthanum, Ce Cerium, "
    "Pr Praseodymium, Nd Neodymium, Sm Samarium, Eu Europium, Gd Gadolinium, Tb Terbium, Dy Dysprosium, "
    "Ho Holmium, Er Erbium, Tm Thulium, Yb Ytterbium, Lu Lutetium, Hf Hafnium, Ta Tantalum, W Tungsten, "
    "Re Rhenium, Os Osmium, Ir Iridium, Pt Platinum, Au Gold, Hg Mercury, Tl Thallium, Pb Lead, Bi Bismuth, "
    "Po Polonium, Rn Radon, Ra Radium, Th Thorium, U Uranium, Np Neptunium, Pu Plutonium, Am Americium"
)
ELEMENTS = dict(each.split() for each in _ELEMENTS.split(", "))
_BY_NAME = {name.lower(): name for name in ELEMENTS.values()}
_BY_NAME |= {"aluminum": "Aluminium", "sulphur": "Sulfur", "cesium": "Caesium", "phosphorous": "Phosphorus"}

_SYMBOL = "|".join(sorted(ELEMENTS, key=len, reverse=True))
_LINE = re.compile(
    rf"(?:(?P<mass>\d{{1,3}}) *(?:-> *\d+ *)?)?(?P<symbol>{_SYMBOL})"
    r"(?:[ -]*(?P<number>\d{1,4})(?:[.,]\d+)?(?: ?nm)?)?(?P<rest> *[(\[{-].*)?"
)
_MODE = re.compile(
    r"(?i)(?:[\s()\[\]{}-]|he|h2|o2|nh3|ked|std|drc|cct|no ?gas|[st]q|axial|radial|[lmh]r|\d)*+"
)
_FORMULA = re.compile(rf"(?=.*\d)(?:(?:{_SYMBOL})[2-9]?){{2,5}}[-+T]?")
_ABBREVIATIONS = re.compile(
    r"[TD]?[OI]C|NPOC|POC|TC|TN|TDN|TKN|TON|DIN|TP|TDP|SRP|OP|NOx|TSS|TDS|VSS|C?BOD5?|COD|EC|pH|LOI|MeHg|THg|"
    r"CaO|MgO|MnO|FeO|CO|CN|TPH|TRH|BTEX|MTBE|PAHs?|PCBs?|DD[TED]|PF[A-Za-z]{2,4}|THMs?|THC|CBD|ALK"
)
_SUBSTANCES = re.compile(
    r"[a-z]{3,}(?:[^dlmrtcv]ate|trate|lorate|alate|etate|romate|[^s]ide|rite|fite|phite|[^g]ene|"
    r"[^lr]ane|[^r]ol|[zm]ine|eine|ium|mycin|cillin|oxin|azole|phos|fos|thrin|drin|uron)s?|"
    r"[a-z]{2,}(?:etone|anone|enone|ehyde)s?|"
    r"(?:chlor[oi]|brom[oi]|fluor|perfluor|methyl|ethyl|benz|phen[oay]|nitr[oai]|phosph|sulf|sulph|ammoni|"
    r"silic|cyan|arocl|dichlor|trichlor|tetrachlor|orthoph)[a-z]*|"
    r"alkalinity|hardness|acidity|conductivity|conductance|turbidity|salinity|solids|colou?r|moisture|"
    r"protein|fat|ash|fib(?:re|er)|sugars?|acid|oil|grease|coliforms?|coli|enterococci|urea|hydrocarbons"
)
_EVERYDAY = re.compile(
    r"(?:protocol|symbol|school|intermediate|immediate|medium|premium|appropriate|associate|evaluate|"
    r"adequate|"
    r"aggregate|surrogate|leachate|filtrate|concentrate|substrate|flowrate|examine|determine|magazine|"
    r"provide|"
    r"divide|worldwide|statewide|override|favou?rite|overwrite|hygiene|hurricane|designate|alternate)s?"
)


def element_name(text: str) -> str | None:
    """Return the element that a text names, with any mass or line: `Cu`, `63Cu` and `Cu 324.754` are copper.

    A symbol must be in its proper case, since CO is not cobalt.
    """
    return ELEMENTS[symbol] if (symbol := element_symbol(text)) else _BY_NAME.get(text.strip().lower())


def element_symbol(text: str) -> str | None:
    """Return the symbol in a line or mass, such as `60 Ni [He]`. `Cr (VI)` is not just chromium."""
    match = _line(" ".join(text[:100].split()))
    return match["symbol"] if match and _MODE.fullmatch(match["rest"] or "") else None


def _line(text: str) -> re.Match[str] | None:
    """Match a symbol with a mass that its element could have, or a wavelength. `C1` and `U7` are cups."""
    if (match := _LINE.fullmatch(text)) and (given := match["mass"] or match["number"]):
        number = int(given)
        return match if _is_mass(number, match["symbol"]) or 160 <= number <= 900 or number >= 1600 else None
    return match


def _is_mass(number: int, symbol: str) -> bool:
    place = list(ELEMENTS).index(symbol) + 1
    # Uranium's range is the true one, since U is also the flag of a non-detect.
    return 233 <= number <= 238 if symbol == "U" else 1.9 * place <= number <= 2.8 * place


def is_isotope(text: str) -> bool:
    """Return whether a text such as `63 Cu` or `238U`, which looks like a flagged figure, is an isotope."""
    match = _LINE.fullmatch(text)
    return bool(match and match["mass"] and _is_mass(int(match["mass"]), match["symbol"]))


@lru_cache(maxsize=8192)
def looks_like_analyte(text: str) -> bool:
    """Return whether a heading or a cell has an element, a formula or a chemical's name in it."""
    text = " ".join(text[:100].split())
    if _line(text):
        return True
    return any(
        (word in ELEMENTS and len(word) > 1 and word not in ("In", "As", "Re", "Am", "Co"))
        or word.lower() in _BY_NAME
        or _FORMULA.fullmatch(word)
        or _ABBREVIATIONS.fullmatch(word)
        or (_SUBSTANCES.fullmatch(word.lower()) and not _EVERYDAY.fullmatch(word.lower()))
        for word in re.findall(r"[^\W_]+", text)
    )
