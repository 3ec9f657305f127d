"""The upper part of QuadROM Train's panel."""

from quadrom_panels import LAST_TIME, NO_REGION
from quadrom_panels import widgets as w

METHODS = ("quadnet-mu", "quadnet", "quad-ls", "pod", "auto")
_ADVANCED = {"panel_visibility": "advanced"}
_HIDDEN = {"panel_visibility": "never"}

_RUNS = [
    w.file(
        "Runs",
        "A run table, a study file, or a pattern of folders such as runs/Re_{Re}.",
        "csv tsv txt xlsx h5",
        "Run table or study",
    ),
    w.information("String", "RegionsOffered", "The first run's regions."),
    w.flag("HasRegions", "1 with several regions."),
    w.listed(
        "Region",
        "The region of OpenFOAM cases that have several.",
        "RegionsOffered",
        NO_REGION,
        w.shown_if("HasRegions", 1),
    ),
    w.information(
        "String",
        "FieldsOffered",
        "The first run's fields.",
        number_of_elements_per_command=2,
        repeat_command=1,
    ),
    w.setting(
        "String",
        "Fields",
        "The fields to learn.",
        w.follows("ArraySelectionDomain", "ArrayList", "FieldsOffered"),
        w.tag("Hints", w.tag("NoDefault"), w.tag("WidgetHeight", number_of_rows=4)),
        number_of_elements=0,
        number_of_elements_per_command=2,
        element_types="2 0",
        repeat_command=1,
        clean_command="ClearFields",
        information_property="FieldsOffered",
    ),
    w.text(
        "TrainedField",
        "Fields by name, in place of those that are ticked. Separate several with semicolons.",
        label="Field",
        **_ADVANCED,
    ),
    w.information("String", "TimesOffered", "The first run's times."),
    w.flag("HasTimes", "1 with several times."),
    w.listed(
        "ListedTime",
        "Each run's last time, one time, or all. With all, time becomes a parameter.",
        "TimesOffered",
        LAST_TIME,
        w.shown_if("HasTimes", 1),
        label="At Time",
    ),
    w.text("Time", "A value, a range such as 0.5:2, or all, in place of At Time.", **_ADVANCED),
    w.text(
        "CaseEntries",
        "Parameters to take from each OpenFOAM case, such as constant/transportProperties:nu. "
        "Separate several with semicolons.",
        **_ADVANCED,
    ),
    w.text(
        "CaseResults",
        "Numbers of the solver's to model too, such as drag=postProcessing/forces/*/force.dat:"
        "total_x, or columns of the run table. Separate several with semicolons.",
        **_ADVANCED,
    ),
]
_ACTIONS = [
    w.flag("Trainings", "How many trainings the window has finished."),
    w.button("Train", "Train with the options on this panel."),
    w.button("Cancel", "Stop the training. No file is changed."),
    w.note("Status", "How far the training is, or what to do next."),
    w.note("Stage", "What the training is doing."),
    w.paragraph("Message", "What went wrong, or what the training warned of."),
    w.button(
        "OpenModel",
        "Add the model as a source of its own, whose sliders have its parameters' names.",
        w.shown_if("SavedAs", "", inverse=True),
    ),
    w.button("TrainAgain", "The same as Train, for scripts.", **_HIDDEN),
    w.button("Reload", "Read the model's file again.", **_HIDDEN),
    w.text("TrainedWith", "The options of the saved model.", **_HIDDEN),
    w.note("SavedWith", "The same, as the last training had them.", **_HIDDEN),
]
_OPTIONS = [
    w.choice("Method", "The kind of model. With auto, the rank is chosen too.", METHODS),
    w.integer("Rank", "The number of POD modes.", 3, min=1),
    w.checkbox("Morph", "The runs differ in shape. The mesh then moves with the sliders."),
    w.checkbox("Align", "Let the mesh go with moving fronts. The method auto tries that anyway."),
    w.checkbox("Periodic", "The runs are limit cycles. The model then plays for any time."),
    w.checkbox("Magnitude", "Learn a vector's magnitude, and not its components.", **_ADVANCED),
    w.checkbox("SkipBadRuns", "Go on without the runs that cannot be used.", **_ADVANCED),
    w.file(
        "ModelFile",
        "The file to write. If empty, one beside the runs, named for these options.",
        "qrom",
        "QuadROM model",
        w.tag("AcceptAnyFile"),
    ),
    w.note("SavedAs", "The file that the model was written to."),
]
TRAINING = [*_RUNS, *_ACTIONS, *_OPTIONS]
