"""Whether a user's label keeps its capital within a sentence."""

import re
from collections.abc import Container

from . import samples
from .models.spec import Spec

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
    allogeneic autologous carotid laser removal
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
    abnormal adverse allergic arterial asymptomatic bacterial bone cardiac central cerebral cerebrovascular cognitive
    contralateral critical deep definite definitive depressive diabetic documented elective emergency end-stage fatal
    febrile functional fungal gastrointestinal haemorrhagic hemorrhagic hepatic in-hospital incident intracranial
    ipsilateral late malignant manic mechanical metastatic mild minor moderate neonatal nodal objective ocular
    peripheral permanent persistent postoperative premature preterm primary probable progressive prohibited psychotic
    radiological regional second secondary skeletal spontaneous successful thromboembolic thrombotic transient urgent
    urinary vascular vertebral visual
    addition asthma birth change crossover decline delirium dementia diabetes dose flare hip intake lack loss
    metastasis need onset pneumonia pregnancy receipt rupture seizure sepsis switching toxicity withdrawal
    """.split()  # noqa: SIM905
)
# The stems of non-proprietary drug names, which brand names may not use.
_GENERIC_NAME = re.compile(
    r"[A-Z][a-z]{2,}(mab|nib|ciclib|parib|lisib|[aeio]vir|platin|taxel|rubicin|citabine|tecan|uracil|lutamide|xaban"
    r"|gatran|parin|grel|grelor|statin|sartan|gliflozin|glutide|gliptin|mycin|cillin|floxacin|conazole|fungin|penem|cycline|limus|lidomide|zomib|denib|lukast|triptan|setron|dronate|"
    r"oxetine|prazole|sentan|olol|ercept|tacept)"
)
# Endings of ordinary words. Those that brands have too, as Jardiance and Ozempic do, are left out.
_ORDINARY_WORD = re.compile(
    r"Non[a-z]{4,}|Non-[\w-]+|[A-Z][a-z-]{2,}([ts]ion|ment|able|ally|ous|ness|tomy|graphic|logic|logical|pathy|therapy|itis|osis"
    r"|ism|plasty|scopy|penia|uria|algia|rrhage|rrho?ea|bility"
    r"|emia|acy|ated|i[sz]ed|[a-z]{3}ing|-onset|-free|-related)"
)
# A second word that makes the label a name, as in "New York regimen", "Treatment A" and "Arm 2".
_TITLED = re.compile(r"[A-Z]([a-z]|$)|\d+$")


def words_in_lower_case(spec: Spec) -> frozenset[str]:
    """Those that the sponsor writes so in its statements, and which are therefore not names."""
    return frozenset(word for text in samples.statements(spec) for word in re.findall(r"(?<![\w./-])[a-z][\w-]+", text))


def midsentence(label: str, ordinary: Container[str] = ()) -> str:
    """ "Oral therapy" becomes "oral therapy". "Xeloda", "5-FU" and "Treatment A" stay as they are."""
    first, _, rest = label.partition(" ")
    first = first.rstrip(",:;")
    word = first[:1].lower() + first[1:]
    # "Moderate-to-severe" goes by its first part, unless a later one has a capital.
    forms = (word, re.split("[-/]", word)[0]) if word.islower() else (word,)
    common = (
        any(form in _COMMON_WORDS for form in forms)
        or word in ordinary
        or _GENERIC_NAME.fullmatch(first)
        or _ORDINARY_WORD.fullmatch(first)
    )
    return label[:1].lower() + label[1:] if common and not _TITLED.match(rest) else label


def has_doubtful_capital(label: str, spec: Spec) -> bool:
    """Whether it keeps a capital within a sentence, though nothing shows its first word to be a name."""
    first, _, rest = midsentence(label, words_in_lower_case(spec)).partition(" ")
    word = first.rstrip(",:;")
    is_plain = word[:1].isupper() and word[1:].islower() and not re.search(r"\d|['’]s?$", word)
    if not is_plain or _TITLED.match(rest):
        return False
    # A title may give every word a capital.
    prose = (text for text in samples.statements(spec) if text != spec.study.title)
    return not any(
        re.search(rf"[\w,;)]\s+\(?{re.escape(word)}(?!\w)", text.replace(samples.MARK, "")) for text in prose
    )
