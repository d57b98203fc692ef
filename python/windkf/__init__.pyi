from windkf._completion import complete_covariance as complete_covariance
from windkf._errors import DivergenceWarning as DivergenceWarning
from windkf._errors import InputError as InputError
from windkf._errors import NumericalError as NumericalError
from windkf._errors import WindkfError as WindkfError
from windkf._evaluation.evaluate import Evaluation as Evaluation
from windkf._evaluation.evaluate import evaluate as evaluate
from windkf._evaluation.scores import Scores as Scores
from windkf._filters.general import EnsembleKalmanFilter as EnsembleKalmanFilter
from windkf._filters.general import ExtendedKalmanFilter as ExtendedKalmanFilter
from windkf._filters.general import KalmanFilter as KalmanFilter
from windkf._filters.general import Localization as Localization
from windkf._filters.general import SteadyKalmanFilter as SteadyKalmanFilter
from windkf._filters.general import UnscentedKalmanFilter as UnscentedKalmanFilter
from windkf._filters.watch import Innovation as Innovation
from windkf._model.estimator import Estimator as Estimator
from windkf._model.estimator import Field as Field
from windkf._model.estimator import Forecast as Forecast
from windkf._model.model import Model as Model
from windkf._model.model import load as load
from windkf._model.training import train as train
from windkf._progress import show_progress as show_progress
from windkf._sample import sample_file as sample_file
from windkf._solvers import solve_lyapunov as solve_lyapunov
from windkf._solvers import solve_riccati as solve_riccati

__version__: str
