"""The default architecture: one deep network for all gauges and one for K, on fixed features."""

from cracktrack.physics.panel import Surrogate
from cracktrack_surrogates.cases import Split
from cracktrack_surrogates.learning.features import (
    Features,
    strain_features,
    stress_intensity_features,
)
from cracktrack_surrogates.learning.near_field import NearField
from cracktrack_surrogates.learning.perceptron import predict
from cracktrack_surrogates.learning.scaling import Examples
from cracktrack_surrogates.learning.targets import StrainTarget, StressIntensityTarget, Target
from cracktrack_surrogates.learning.training import train
from cracktrack_surrogates.progress import Report
from cracktrack_surrogates.settings import BuildSettings
from cracktrack_surrogates.subject import Subject

# A filter runs both networks on every particle many times for one reading, K the more often.
_STRAIN_WIDTHS = (48, 48, 48, 48)
_STRESS_INTENSITY_WIDTHS = (32, 16, 16)


def fit_shared(
    subject: Subject, split: Split, settings: BuildSettings, report: Report
) -> tuple[Surrogate, Surrogate]:
    """The surrogates of strain and of K."""

    def fit(stage: str, target: Target, features: Features, widths: tuple[int, ...]) -> Surrogate:
        training, validation = (
            Examples(features(cases.cracks), *target.of(cases)) for cases in split[:2]
        )
        steps, seed = settings.steps, settings.seed
        layers = train(training, validation, widths, steps, seed, lambda n: report(stage, n, steps))
        return lambda cracks: target.response(cracks, predict(layers, features(cracks)))

    strain, k = (
        StrainTarget.fitted(split.training, NearField.of(subject.gauges)),
        StressIntensityTarget(),
    )
    return (
        fit("Training strain", strain, strain_features(subject), _STRAIN_WIDTHS),
        fit("Training K", k, stress_intensity_features(subject), _STRESS_INTENSITY_WIDTHS),
    )
