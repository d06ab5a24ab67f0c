"""The twins of ``libduz/due``. ``multiply`` is the twin of ``unwind.h`` too.

A buffer is a polynomial over GF(2) in ``z``, the first byte's high bit being its constant term. A
destination is either the source itself or apart from it.
"""

from dunary._kernels.python.due.counts import *
from dunary._kernels.python.due.moebius import *
from dunary._kernels.python.due.multiply import *
from dunary._kernels.python.due.one_step import *
from dunary._kernels.python.due.strides import *
from dunary._kernels.python.due.words import *
