# The public interface. Type checkers read this file, and so does __init__.py, which imports
# each name on first use. `X as X` marks a name as exported.

from epidash.analysis.ensembles import sobol_indices as sobol_indices
from epidash.analysis.ensembles import stochastic_runs as stochastic_runs
from epidash.analysis.ensembles import uncertainty as uncertainty
from epidash.analysis.ensembles.ranges import UncertaintyRuns as UncertaintyRuns
from epidash.analysis.ensembles.stochastic import StochasticRuns as StochasticRuns
from epidash.analysis.equilibria import Equilibrium as Equilibrium
from epidash.analysis.overview import ModelAnalysis as ModelAnalysis
from epidash.analysis.overview import analyse as analyse
from epidash.analysis.pollution_table import read_pollution as read_pollution
from epidash.analysis.sensitivity.grid import HeatMap as HeatMap
from epidash.analysis.sensitivity.grid import heat_map as heat_map
from epidash.analysis.sensitivity.one_at_a_time import Sensitivity as Sensitivity
from epidash.analysis.sensitivity.one_at_a_time import sensitivity as sensitivity
from epidash.analysis.series import TaylorSeries as TaylorSeries
from epidash.analysis.series import taylor_series as taylor_series
from epidash.cases import CaseSeries as CaseSeries
from epidash.cases import Dataset as Dataset
from epidash.cases import Regions as Regions
from epidash.cases import read_cases as read_cases
from epidash.cases import read_dataset as read_dataset
from epidash.cases.populations import Populations as Populations
from epidash.cases.populations import read_populations as read_populations
from epidash.cases.regions import Region as Region
from epidash.cases.regions import read_region as read_region
from epidash.errors import InputError as InputError
from epidash.inference.fitting import fit as fit
from epidash.inference.fitting.result import Estimate as Estimate
from epidash.inference.fitting.result import Fit as Fit
from epidash.inference.fitting.result import Period as Period
from epidash.inference.fitting.study import StudyFit as StudyFit
from epidash.inference.forecasting.ensemble import Forecast as Forecast
from epidash.inference.forecasting.ensemble import forecast as forecast
from epidash.inference.forecasting.regions import forecast_regions as forecast_regions
from epidash.inference.nowcasting.backtest import backtest_nowcast as backtest_nowcast
from epidash.inference.nowcasting.estimate import Nowcast as Nowcast
from epidash.inference.nowcasting.estimate import nowcast as nowcast
from epidash.inference.rt import rt as rt
from epidash.models.language import OwnModel as OwnModel
from epidash.models.language import model_text as model_text
from epidash.models.language import parse_model as parse_model
from epidash.simulation import simulate as simulate
from epidash.simulation.ages.files import read_ages as read_ages
from epidash.simulation.ages.groups import AgeGroups as AgeGroups
from epidash.simulation.ages.measures import measure as measure
from epidash.simulation.campaigns import Campaign as Campaign
from epidash.simulation.measurements import Measurements as Measurements
from epidash.simulation.run import Run as Run
from epidash.simulation.schedule import Intervention as Intervention
from epidash.simulation.schedule import Seasonality as Seasonality
from epidash.surveillance.detection import alarms as alarms
from epidash.surveillance.mem import season_thresholds as season_thresholds

__version__: str
from epidash.simulation.strata.districts import Districts as Districts
