#!/bin/sh
# Gradescope runs this, as root, for each submission. Students see only results.json.
cd "${AUTOGRADER:-/autograder}" || exit 1
mkdir -p results && chmod 700 source results || exit 1

# Gradescope shows nothing without a score, so the reason comes with a zero.
no_mark() {
    /usr/bin/python3 -c 'import json, sys
print(json.dumps({"score": 0, "output": "This is not a mark. " + sys.argv[1],
                  "output_format": "text", "extra_data": {"version": 1, "graded": False}}))' \
        "$1" >results/results.json
}

no_mark "Grading was cut short. Hand in again, and tell your instructor if this comes back."
# Gradescope stops at ten minutes by default, and gives half a processor.
# shellcheck disable=SC2046
PAGELAB_SPARE_USERS=1 timeout --kill-after=10 "${SECONDS_ALLOWED:-540}" \
    source/pagelab/tools/pagelab lab grade submission --jobs=1 \
    --gradescope=results/results.json $(cat source/options) 2>results/errors
case $? in
0 | 1) ;;
2) no_mark "$(sed 's/^pagelab: \(no mark: \)\{0,1\}/The reason: /' results/errors)" ;;
124) no_mark "The checks ran out of time. Run make test in your tree to see which are slow." ;;
*) no_mark "The grader is out of order, through no fault of yours. Tell your instructor." ;;
esac
cat results/errors >&2
