# The public names. The package reads this file to load each one on first use.

from . import plot as plot
from .analysis.polynomial import ReliabilityPolynomial as ReliabilityPolynomial
from .analysis.polynomial import reliability_polynomial as reliability_polynomial
from .analysis.reliability import reliability as reliability
from .analysis.reliability import unreliability as unreliability
from .errors import InputError as InputError
from .errors import TooLargeError as TooLargeError
from .limits import get_limits as get_limits
from .limits import set_limits as set_limits
from .signatures.conversion import marginal_signature as marginal_signature
from .signatures.conversion import signature_from_tail as signature_from_tail
from .signatures.conversion import tail_from_signature as tail_from_signature
from .signatures.joint import joint_signature as joint_signature
from .signatures.joint import joint_tail_signature as joint_tail_signature
from .signatures.single import maximal_signature as maximal_signature
from .signatures.single import minimal_signature as minimal_signature
from .signatures.single import path_counts as path_counts
from .signatures.single import signature as signature
from .signatures.single import tail_signature as tail_signature
from .systems.consecutive import consecutive as consecutive
from .systems.consecutive import m_consecutive as m_consecutive
from .systems.consecutive import n_f_k as n_f_k
from .systems.consecutive import within_consecutive as within_consecutive
from .systems.families import bridge as bridge
from .systems.families import k_out_of_n as k_out_of_n
from .systems.families import parallel as parallel
from .systems.families import series as series
from .systems.families import weighted as weighted
from .systems.multistate import MultistateSystem as MultistateSystem
from .systems.system import System as System
from .verdict import Verdict as Verdict

__version__: str
