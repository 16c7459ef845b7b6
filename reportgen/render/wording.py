"""Users' labels, fitted into sentences, and the American spelling of our own words."""

import re
from collections.abc import Container, Iterable

from markupsafe import Markup

from ..spec import Spec, samples

# A capital on any other word may mark a brand or a name, so it is left alone.
_COMMON_WORDS = frozenset(
    """
    active adjuvant all all-cause best biosimilar cardiovascular chemoradiotherapy chemotherapy clinical combination
    complete composite concurrent continuous control conventional current daily death deferred delayed disease
    disease-free distant early event-free experimental extended failure-free first fixed-dose full-dose heart herbal
    high-dose historical hospital hospitalisation hospitalization immediate immunotherapy infusional intensive
    intermittent intravenous invasive investigational kidney laparoscopic local locoregional long low-dose maintenance
    major metastasis-free monthly mortality myocardial new no observation open oral overall placebo progression
    progression-free radiotherapy recovery recurrence recurrence-free reduced reduced-dose reference relapse
    relapse-free remission renal short size standard standard-dose stroke subcutaneous surgery surgical survival
    surveillance test the time treatment usual weekly
    events follow-up power
    high higher intermediate low lower medium middle
    biochemical conventionally discontinuation hypofractionated initiation non-cardiac non-cardiovascular rescue salvage
    start starting stopping subsequent switch target target-lesion use
    acute anticoagulation antibiotic aspirin bleeding cancer catheter chronic confirmed deterioration discharge drug
    endocrine enhanced external first-line generic graft heparin induction infection inhaled insulin medical natural
    neoadjuvant once-daily optimal originator physician's quality radiation resolution routine salvage second-line
    serious severe sham short-course single-agent supportive sustained symptom symptomatic targeted topical
    twice-daily venous viral warfarin watchful
    admission amputation atrial balloon bare-metal breast clinic coronary cure delivery dialysis distal drug-coated
    drug-eluting engraftment extubation failure fracture healing home hospital-based implant inpatient ischaemic
    ischemic liver lung minimally outpatient pain partial percutaneous pulmonary readmission recurrent
    reduced-frequency reintervention remote reoperation respiratory return revascularisation revascularization revision
    robotic shortened stent stereotactic sudden systemic total transcatheter transplant tumor tumour unplanned virologic
    virological whole-breast worsening wound extension implantation interruption temporary
    """.split()  # noqa: SIM905
)
# The stems of non-proprietary drug names, which brand names may not use.
_GENERIC_NAME = re.compile(
    r"[A-Z][a-z]{2,}(mab|nib|ciclib|parib|lisib|[aeio]vir|platin|taxel|rubicin|citabine|tecan|uracil|lutamide|xaban"
    r"|gatran|parin|grel|grelor|statin|sartan|gliflozin|glutide|gliptin|mycin|cillin|floxacin|conazole)"
)
# Endings of ordinary words. Those that brands have too, as Jardiance and Ozempic do, are left out.
_ORDINARY_WORD = re.compile(
    r"Non[a-z]{4,}|Non-[\w-]+|[A-Z][a-z-]{2,}([ts]ion|ment|able|ally|ous|ness|tomy|graphic|logic|logical|pathy|therapy|itis|osis"
    r"|emia|acy|ated|i[sz]ed|[a-z]{3}ing|-onset|-free|-related)"
)
# British stems, and what replaces them.
_AMERICAN = {
    r"(random|summar|final|standard|minim|maxim|normal|character|categor|hospital|recogn|author|util|general|penal"
    r"|priorit|optim|stabil|real|organ|parameter|dichotom|hypothes(?=is(?:ed|ing))|emphas(?=is(?:e|ing))"
    r"|linear|symbol|central)is(?=e|ing|ation)": r"\1iz",
    r"(analy)s(?=e\b|ed\b|ing\b)": r"\1z",
    r"(fav|behavi|col|tum|neighb)our": r"\1or",
    r"(enrol|fulfil)(?=ment|s?\b)": r"\1l",
    r"(model|label|cancel|total|signal)l(?=ed|ing)": r"\1",
    r"(cent)re(?=s?\b)": r"\1er",
    r"(cent)red": r"\1ered",
    r"(judg)ement": r"\1ment",
    r"(program)me(?=s?\b)": r"\1",
    r"(gr)ey\b": r"\1ay",
    r"\b(toward|afterward)s": r"\1",
    r"(cut)-off": r"\1off",
}


def american(wording: str) -> str:
    """Our own wording, which is written in British spelling, in American."""
    for british, replacement in _AMERICAN.items():
        wording = re.sub(british, replacement, wording, flags=re.IGNORECASE)
    return wording


def words_in_lower_case(spec: Spec) -> frozenset[str]:
    """Those that the sponsor writes so in its statements, and which are therefore not names."""
    return frozenset(word for text in samples.statements(spec) for word in re.findall(r"(?<![\w./-])[a-z][\w-]+", text))


def midsentence(label: str, ordinary: Container[str] = ()) -> str:
    """ "Oral therapy" becomes "oral therapy". "Xeloda", "5-FU" and "Treatment A" stay as they are."""
    first, _, rest = label.partition(" ")
    titled = re.match(r"[A-Z]([a-z]|$)|\d+$", rest)
    word = first[:1].lower() + first[1:].rstrip(",")
    common = (
        word in _COMMON_WORDS or word in ordinary or _GENERIC_NAME.fullmatch(first) or _ORDINARY_WORD.fullmatch(first)
    )
    return label[:1].lower() + label[1:] if common and not titled else label


def opening(text: str) -> str:
    """A capital first letter, unless the first word has capitals of its own, as "mFOLFOX6" has."""
    stripped = text.strip()
    if isinstance(stripped, Markup) and (tags := re.match(r"(<[^>]*>)+", stripped)):
        return stripped[: tags.end()] + opening(stripped[tags.end() :])
    if not stripped.partition(" ")[0].islower():
        return stripped
    return stripped[:1].upper() + stripped[1:]


def listed(items: Iterable[str], word: str = "and") -> Markup:
    """ "a, b and c", with a comma before the last if an item has its own comma or "and"."""
    parts = [item.strip() for item in items if item.strip()]
    if len(parts) < 2:
        return Markup().join(parts)
    comma = "," if len(parts) > 2 and any(re.search(r", | and | by ", part) for part in parts) else ""
    return Markup(", ").join(parts[:-1]) + f"{comma} {word} " + parts[-1]
