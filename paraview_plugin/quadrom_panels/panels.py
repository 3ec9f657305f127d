"""The sections that the panels are made of, with their tooltips."""

from __future__ import annotations

import re
from collections.abc import Sequence

from quadrom_panels import ALL_FIELDS, SAME_NAME, SLIDERS, UNSET
from quadrom_panels import widgets as w

EXTRAS = {
    "AddPODPart": ("pod", "Add U_pod, the prediction without its correction."),
    "AddCorrection": ("correction", "Add U_correction, what the correction adds to the POD part."),
    "AddModes": ("modes", "Add the POD modes, U_mode_1 and so on."),
    "AddOperator": ("operator", "Add the correction operator's entries, U_operator_1 and so on."),
    "AddErrorEstimate": (
        "error",
        "Add U_error_estimate, the error's likely size at each point, and the number "
        "U_error_bound as field data.",
    ),
}
METHODS = ("quadnet-mu", "quadnet", "quad-ls", "pod", "auto")

TIMES = w.information("Double", "TimestepValues", "The time steps.", repeatable=1)
RELOAD = w.button("Reload", "Read the file again, after it has changed.")
MODEL_FILE = w.file("ModelFile", "The trained model.", "qrom", "QuadROM model")
REFINEMENT = w.integer(
    "RefinementLevel", "How many times each edge of the model's mesh is halved.", 0, min=0, max=4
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
TRAINING = [
    w.file(
        "Runs",
        "A run table, a study file, or a pattern of folders such as runs/Re_{Re}.",
        "csv tsv txt xlsx h5",
        "Run table or study",
    ),
    w.text(
        "TrainedField",
        "The field to learn, such as U. Separate several with semicolons.",
        label="Field",
    ),
    w.button("Train", "Train with the options on this panel, at the next Apply."),
    w.note("Status", "What to do next."),
    w.checkbox("Magnitude", "Learn a vector's magnitude, and not its components."),
    w.checkbox("Morph", "The runs differ in shape. The mesh then moves with the sliders."),
    w.checkbox("Align", "Let the mesh go with moving fronts. The method auto tries that anyway."),
    w.checkbox("Periodic", "The runs are limit cycles. The model then plays for any time."),
    w.choice("Method", "The kind of model. With auto, the rank is chosen too.", METHODS),
    w.integer("Rank", "The number of POD modes.", 3, min=1),
    w.text(
        "Time",
        "Empty for each run's last time; or a value, a range such as 0.5:2, or all. "
        "With several, time becomes a parameter.",
    ),
    w.text(
        "Region", "The region of OpenFOAM cases that have several.", panel_visibility="advanced"
    ),
    w.text(
        "CaseEntries",
        "Parameters to take from each OpenFOAM case, such as constant/transportProperties:nu. "
        "Separate several with semicolons.",
        panel_visibility="advanced",
    ),
    w.file(
        "ModelFile",
        "The file to write. If empty, one beside the runs, named for these options.",
        "qrom",
        "QuadROM model",
        w.tag("AcceptAnyFile"),
    ),
    w.button("TrainAgain", "The same as Train, for scripts.", panel_visibility="never"),
    w.text("TrainedWith", "The options of the saved model.", panel_visibility="never"),
    w.note("SavedAs", "The file that the model was written to."),
]


def reader_file(extensions: str, kind: str) -> str:
    return w.file("FileName", "The file to read.", extensions, kind, panel_visibility="never")


def _slider(number: int, label: str, named: bool) -> list[str]:
    name, hidden = f"Parameter{number}", {"panel_visibility": "never"} if named else {}
    tip = f"The value of the model's parameter {number}. The slider spans the trained range."
    return [
        w.information("Double", f"{name}Range", tip, number_of_elements=2, default_values="0 1"),
        w.information("Int", f"{name}Shown", tip, number_of_elements=1, default_values=0),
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
        w.information("Int", "HasTime", "1 with a time.", number_of_elements=1, default_values=0),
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
    paragraph = w.tag("Widget", type="multi_line")
    return [
        *(w.note(name, tip) for name, tip in tips.items()),
        w.note("Advice", "Another model that did better on the held-out runs.", paragraph),
        w.group("Accuracy", [*tips, "Advice"]),
    ]


def _spaced(name: str) -> str:
    """ParaView's own spacing would give "Add PODPart"."""
    return re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", name)


def arrays(label: str = "Field") -> list[str]:
    return [
        w.information("String", "FieldChoices", "The model's fields."),
        w.setting(
            "String",
            "ShownField",
            "Which of the model's fields to compute.",
            w.follows("StringListDomain", "ArrayList", "FieldChoices"),
            w.tag("Hints", w.tag("NoDefault")),
            label=label,
            default_values=ALL_FIELDS,
        ),
        w.choice(
            "Interpolation",
            "How the modes reach points between the vertices. Linear cannot overshoot at a shock.",
            ["Second Order", "Linear"],
        ),
        *(w.checkbox(name, tip, label=_spaced(name)) for name, (_, tip) in EXTRAS.items()),
        w.group("Arrays", ["ShownField", "Interpolation", *EXTRAS]),
    ]
