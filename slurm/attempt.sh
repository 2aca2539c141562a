# shellcheck shell=bash disable=SC2154 # the script around it sets $out and $requeues

job=$SLURM_JOB_ID
[[ -z ${SLURM_ARRAY_TASK_ID:-} ]] || job=${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID

# Slurm warns only this shell of the time limit. Passed on, the signal makes every rank save and end.
pid=
signalled=
pass_on() {
    signalled+=$1
    [[ -z $pid ]] || kill -USR1 "$pid" 2>/dev/null
}
trap 'pass_on USR1' USR1
trap 'pass_on TERM' TERM INT

# Changes whenever work is saved. Another task's shards are not looked at.
saved_work() {
    find "$out/shards" "$out/progress" \( -name "[!.]*${share:-}.h5" -o -name '*.path' \) \
        -printf '%f %T@\n' 2>/dev/null | sort | cksum
}

# Empty if Slurm does not answer. The user's SQUEUE_ variables would filter the answer.
job_state() {
    local _
    for _ in 1 2 3; do
        (unset "${!SQUEUE_@}" SLURM_CLUSTERS && squeue --noheader --jobs="$job" --format=%T) |
            grep -m 1 . && return
        sleep 2
    done
}

# Sets $status, and $own if eagl ended by itself. A launcher's status can hide that: srun gives 1 for
# a rank that ran out of memory.
launch() {
    local file=$out/job-$job.status
    rm -f "$file"
    EAGL_STATUS_FILE=$file SLURM_EXPORT_ENV=ALL "$@" &
    pid=$!
    # A signal ends `wait` early.
    while kill -0 "$pid" 2>/dev/null; do wait "$pid"; done
    wait "$pid"
    status=$?
    pid=

    ls "$out" >/dev/null # or NFS may remember that the file was absent
    own=$(cat "$file" 2>/dev/null)
    rm -f "$file"
    status=${own:-$((status == 0 ? 75 : status))}
}

# Runs the command and sets $status. It returns if another attempt would change nothing.
attempt() {
    local before began own='' state try
    before=$(saved_work)
    status=75

    # A step that was killed leaves its PMIx socket, and after a requeue the step with its number
    # cannot start.
    for ((try = 0; try <= ${SLURM_RESTART_COUNT:-0}; ++try)); do
        [[ -z $signalled ]] || break
        began=$SECONDS
        launch "$@"
        [[ -z $own && $((SECONDS - began)) -lt 10 && $(saved_work) == "$before" ]] || break
    done

    # Complete, or failed work, or bad input.
    [[ $own != [012] ]] || return 0
    if [[ -z $own && -z $signalled ]]; then
        echo "eagl was killed, or did not start. The usual cause is lack of memory: see" \
            "sacct -j $job -o state,maxrss, and submit again with a larger --mem." >&2
    fi

    # When Slurm does not answer, only SIGTERM tells that the job was cancelled.
    state=$(job_state)
    if [[ ${state:-RUNNING} != RUNNING || (-z $state && $signalled == *TERM*) ]]; then
        echo "Slurm is ending this job. Finished work is saved." >&2
    elif [[ $(saved_work) == "$before" ]]; then
        echo "Not requeued: this attempt made no progress. Submit again with more time or memory." >&2
    elif ((${SLURM_RESTART_COUNT:-0} >= requeues)); then
        echo "Not requeued: the limit of $requeues requeues is reached. Submit again to go on." >&2
    else
        echo "Requeueing, to go on from what is saved." >&2
        scontrol requeue "$job"
    fi
    exit "$status"
}
