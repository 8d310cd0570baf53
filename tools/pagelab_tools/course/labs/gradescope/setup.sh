#!/bin/sh
# Gradescope runs this once, as root, to make the image that grades.
set -eu
cd "${AUTOGRADER:-/autograder}/source"
chmod 700 . # the solutions are here, and students' code runs as another user
tar --no-same-owner -xzf pagelab.tar.gz
pagelab/tools/setup debug
# This builds all that grading needs, and fails now if this machine cannot run the lab.
pagelab/tools/pagelab lab validate "$(sed -n 's/^--lab=//p' options)"
