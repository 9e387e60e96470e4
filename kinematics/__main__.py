import sys

from kinematics.commands import main

sys.exit(main())
