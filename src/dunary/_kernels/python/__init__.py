"""The kernels in NumPy: the back end that needs no compiler, and the C kernels' specification.

A folder is a subject. Each module in it is the twin of the C header with its name.
"""

from dunary._kernels.python.archive import *
from dunary._kernels.python.due import *
from dunary._kernels.python.hdf5 import *
from dunary._kernels.python.plans import *
from dunary._kernels.python.vector import address as address
from dunary._kernels.python.vector import prepare as prepare
from dunary._kernels.python.vector import unfilled as unfilled
