"""The sections that the panels are made of, with their tooltips."""

from __future__ import annotations

import re
from collections.abc import Sequence

from quadrom_panels import ALL_FIELDS, FIRST, SAME_NAME, SLIDERS, UNSET
from quadrom_panels import widgets as w

EXTRAS = {
    "AddPODPart": ("pod", "Add U_pod, the prediction without its correction."),
    "AddCorrection": ("correction", "Add U_correction, what the correction adds to the POD part."),
    "AddModes": ("modes", "Add the POD modes, U_mode_1 and so on."),
    "AddOperator": ("operator", "Add the correction operator's entries, U_operator_1 and so on."),
    "AddGradient": ("gradient", "Add U_by_mu and so on, the derivatives by each parameter."),
    "AddErrorEstimate": (
        "error",
        "Add U_error_estimate, the error's likely size at each point, and the number "
        "U_error_bound as field data.",
    ),
}

TIMES = w.information("Double", "TimestepValues", "The time steps.", repeatable=1)
RELOAD = w.button("Reload", "Read the file again, after it has changed.")
MODEL_FILE = w.file("ModelFile", "The trained model.", "qrom", "QuadROM model")
REFINEMENT = w.integer(
    "RefinementLevel", "How many times each edge of the model's mesh is halved.", 0, min=0, max=4
)
PATCHES = w.checkbox(
    "PatchesAsBlocks", "Give the mesh and each named patch of its boundary as blocks."
)
ASSOCIATION = w.choice("EvaluateAt", "Where the arrays are written.", ["Points", "Cell Centers"])
OUTSIDE = w.choice(
    "OutsideValue",
    "What points outside the training domain get. The array quadrom_valid is 0 there.",
    ["NaN", "Nearest"],
)
INPUT = w.tag(
    "InputProperty",
    w.documentation("Any data set or multiblock, in the model's units and position."),
    w.tag(
        "ProxyGroupDomain",
        *(w.tag("Group", name=name) for name in ("sources", "filters")),
        name="groups",
    ),
    w.tag("DataTypeDomain", w.tag("DataType", value="vtkDataSet"), name="input_type"),
    w.tag("InputArrayDomain", name="input_array", attribute_type="any", optional=1),
    name="Input",
    command="SetInputConnection",
)
COMPARISON = [
    w.setting(
        "String",
        "ReferenceArray",
        "The input's array to compare with. A model of a magnitude takes a vector's magnitude.",
        w.follows(
            "ArrayListDomain",
            "Input",
            "Input",
            input_domain_name="input_array",
            none_string=SAME_NAME,
        ),
        w.tag("Hints", w.tag("NoDefault")),
        number_of_elements=5,
        element_types="0 0 0 0 2",
        default_values=f"0;0;0;0;{SAME_NAME}",
        default_values_delimiter=";",
    ),
    w.checkbox("UseRunParameters", "With a study as the input, use each run's own parameters."),
    w.note("RelativeError", "The norm of the error over the norm of the reference array."),
]
CURVE = [
    w.information("String", "QuantitiesOffered", "The model's results, and some formulas."),
    w.listed("Quantity", "What to draw.", "QuantitiesOffered", FIRST),
    w.text("Formula", "Any other quantity in its place, such as force(p, body).x / lift."),
    w.information("String", "ParametersOffered", "The model's parameters."),
    w.listed(
        "Along",
        "The parameter to vary. The others follow the model's sliders.",
        "ParametersOffered",
        FIRST,
    ),
    w.integer("Steps", "The number of rows.", 41, min=2, max=401),
    w.paragraph("Notes", "What the quantity includes and leaves out."),
]


def reader_file(extensions: str, kind: str) -> str:
    return w.file("FileName", "The file to read.", extensions, kind, panel_visibility="never")


def _slider(number: int, label: str, named: bool) -> list[str]:
    name, hidden = f"Parameter{number}", {"panel_visibility": "never"} if named else {}
    tip = f"The value of the model's parameter {number}. The slider spans the trained range."
    return [
        w.information("Double", f"{name}Range", tip, number_of_elements=2, default_values="0 1"),
        w.flag(f"{name}Shown", tip),
        w.note(f"Name{number}", "The parameter's name.", label=f"Name {number}", **hidden),
        w.setting(
            "Double",
            name,
            tip,
            w.follows("DoubleRangeDomain", "RangeInfo", f"{name}Range", min=0, max=1),
            w.tag("Hints", w.tag("NoDefault"), w.shown_if(f"{name}Shown", 1)),
            label=label,
            default_values=UNSET,
            animateable=1,
        ),
    ]


def parameters(labels: Sequence[str] | None = None) -> list[str]:
    """A slider for each label; without labels, numbered ones that fit any model."""
    more = w.setting(
        "Double",
        "MoreParameters",
        f"The values of the parameters after the first {SLIDERS}, in order.",
        w.tag("Hints", w.shown_if("MoreNames", "", inverse=True)),
        number_of_elements=0,
        repeat_command=1,
        number_of_elements_per_command=1,
        clean_command="ClearMoreParameters",
    )
    rest = [] if labels else [w.note("MoreNames", "The parameters without a slider."), more]
    labels = labels or [f"Parameter {number}" for number in range(1, SLIDERS + 1)]
    return [
        *(
            xml
            for number, label in enumerate(labels, 1)
            for xml in _slider(number, label, not rest)
        ),
        *rest,
        w.information("Double", "Middles", "Where the sliders start.", repeatable=1),
        w.setting(
            "Int",
            "ByWindow",
            "1 if the window made the last change, and 0 if a script did.",
            default_values=-1,
            is_internal=1,
            panel_visibility="never",
        ),
        w.flag("HasTime", "1 with a time."),
        w.checkbox(
            "FollowTime",
            "Take the time parameter from ParaView's time, and not from its slider.",
            w.shown_if("HasTime", 1),
            checked=True,
        ),
        TIMES,
    ]


def trust() -> list[str]:
    tips = {
        "Model": "Each field's method and rank.",
        "TrainedRange": "The values that the runs span. Beyond them the model extrapolates.",
        "ValidationMedian": "The median relative error on runs that were held out of training.",
        "ValidationMean": "The mean relative error on runs that were held out of training.",
        "ErrorBound": "At these parameters, a relative error that 9 in 10 stay under.",
    }
    return [
        w.paragraph("Results", "The solver's results here, and bounds that hold 9 times in 10."),
        w.paragraph("Accuracy", "How far to trust each field at the sliders' values."),
        w.paragraph("Advice", "Another model that did better on the held-out runs."),
        *(w.note(name, tip, panel_visibility="advanced") for name, tip in tips.items()),
    ]


def _spaced(name: str) -> str:
    """ParaView's own spacing would give "Add PODPart"."""
    return re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", name)


def arrays(label: str = "Field") -> list[str]:
    return [
        w.information("String", "FieldChoices", "The model's fields."),
        w.listed(
            "ShownField",
            "Which of the model's fields to compute.",
            "FieldChoices",
            ALL_FIELDS,
            label=label,
        ),
        w.choice(
            "Interpolation",
            "How the modes reach points between the vertices. Linear cannot overshoot at a shock.",
            ["Second Order", "Linear"],
        ),
        *(w.checkbox(name, tip, label=_spaced(name)) for name, (_, tip) in EXTRAS.items()),
        w.group("Arrays", ["ShownField", "Interpolation", *EXTRAS]),
    ]
