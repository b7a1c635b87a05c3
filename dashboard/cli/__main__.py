"""`python -m spps_dashboard.cli` is the `spps` command."""

import sys

from . import main

sys.exit(main())
