"""The twins of ``libduz/loops``."""

from dunary._kernels.python.archive.bins import *
from dunary._kernels.python.archive.contexts import *
from dunary._kernels.python.archive.decimal import *
from dunary._kernels.python.archive.dictionary import *
from dunary._kernels.python.archive.estimates import *
from dunary._kernels.python.archive.factor import *
from dunary._kernels.python.archive.fields import *
from dunary._kernels.python.archive.fixed import *
from dunary._kernels.python.archive.lanes import *
from dunary._kernels.python.archive.near import *
from dunary._kernels.python.archive.predict import *
from dunary._kernels.python.archive.steps import *
from dunary._kernels.python.archive.text.cells import *
from dunary._kernels.python.archive.text.lexer import *
from dunary._kernels.python.archive.text.patterns import *
from dunary._kernels.python.archive.traits import *
