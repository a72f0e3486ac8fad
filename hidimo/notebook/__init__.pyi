from .anova import AnovaExplorer as AnovaExplorer
from .embedding import EmbeddingExplorer as EmbeddingExplorer
from .lamoo import LamooExplorer as LamooExplorer
from .multiform import MultiformExplorer as MultiformExplorer
from .sparse import SparseExplorer as SparseExplorer
from .start import Explorer as Explorer
from .workbench import Workbench as Workbench
