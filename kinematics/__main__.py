"""`python -m kinematics` is the `cyclogram` command."""

import sys

from kinematics.commands import main

sys.exit(main())
