# shellcheck shell=bash disable=SC2154 # the script around it sets $out and the other settings

launcher_grace=10 # seconds for a launcher to end after eagl has
slow_launch=60    # a launch that fails only after so many seconds was waiting for a node

job=$SLURM_JOB_ID
[[ -z ${SLURM_ARRAY_TASK_ID:-} ]] || job=${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID

# Slurm warns only this shell of the time limit. Passed on, the signal makes every rank save and end.
# A step that is still there $grace seconds later has a rank that is frozen or cut off.
pid=
signalled=
deadline=
pass_on() {
    signalled+=$1
    deadline=${deadline:-$((SECONDS + grace))}
    [[ -z $pid ]] || kill -USR1 "$pid" 2>/dev/null
}
trap 'pass_on USR1' USR1
trap 'pass_on TERM' TERM INT

# Changes whenever work is saved. Another task's shards are not looked at.
saved_work() {
    find "$out/shards" "$out/progress" \( -name "[!.]*${share:-}.h5" -o -name '*.path' \) \
        -printf '%f %T@\n' 2>/dev/null | sort | cksum
}

# Prints the job's FORMAT, or nothing if Slurm does not answer. The user's SQUEUE_ variables would
# filter the answer.
ask_squeue() {
    local _
    for _ in 1 2 3; do
        (unset "${!SQUEUE_@}" SLURM_CLUSTERS && squeue --noheader --jobs="$job" --format="$1") |
            grep -m 1 . && return
        sleep 2
    done
}

# Whether the step ends within so many seconds. It polls, since `wait` has no time limit.
ends_within() {
    local quarters
    for ((quarters = 0; quarters < 4 * $1; ++quarters)); do
        kill -0 "$pid" 2>/dev/null || return 0
        sleep 0.25
    done
    return 1
}

# Runs the command as one step. eagl creates the status file once its ranks are connected, and
# writes its status there as it ends. A launcher's status can hide that: srun gives 1 for a rank
# that ran out of memory. Sets $status, $own if eagl ended by itself, $connected, $silent if the
# step had to be killed, and $said to what it added to the log.
launch() {
    local file=$out/job-$job.status logged
    rm -f "$file"
    logged=$(stat -L -c %s "/proc/$$/fd/2")
    EAGL_STATUS_FILE=$file SLURM_EXPORT_ENV=ALL "$@" &
    pid=$!

    silent=
    until [[ -n $silent ]] || ends_within 1; do
        # When eagl has ended, its launcher may still wait for a frozen rank.
        [[ ! -s $file ]] || deadline=${deadline:-$((SECONDS + launcher_grace))}
        [[ -z $deadline || $SECONDS -lt $deadline ]] || silent=yes
    done
    if [[ -n $silent ]]; then
        kill -TERM "$pid" 2>/dev/null
        ends_within 2 || kill -KILL "$pid" 2>/dev/null
        status=75
    else
        wait "$pid"
        status=$?
    fi
    pid=

    ls "$out" >/dev/null # or NFS may remember that the file was absent
    own=$(cat "$file" 2>/dev/null) && connected=yes || connected=
    rm -f "$file"
    status=${own:-$((status == 0 ? 75 : status))}
    said=$([[ -f /proc/$$/fd/2 ]] && tail -c "+$((logged + 1))" "/proc/$$/fd/2" | tail -n 500)
}

# Says why a step that was started by PROGRAM left no status.
explain() {
    local first
    first=$(grep -viE '^([0-9: -]*(info|warning): |[^[:alpha:]]*$)' <<<"$said" | head -n 1)
    if [[ -n $silent ]]; then
        echo "eagl did not stop within $grace seconds of the signal to stop, so it was killed."
    elif [[ -n $signalled ]]; then
        return
    elif grep -qiE 'oom.kill|out of memory' <<<"$said"; then
        echo "eagl was killed for lack of memory. Submit again with a larger --mem."
    elif [[ -z $connected && $1 != "$eagl" && $first != *@(Killed|signal 9)* ]]; then
        echo "The launch failed: $1 ended with status $status before the ranks were connected."
        echo "${first:+The first message was: $first}"
        echo "eagl was built with $mpi, which '$default_launcher' usually starts." \
            "Check the profile's launcher and modules."
    elif ((status == 126 || status == 127)); then
        echo "eagl could not be started. ${first:+The first message was: $first}"
    elif ((status == 137)) || [[ $said == *@(Killed|signal 9)* ]]; then
        echo "eagl was killed by SIGKILL. The usual cause is lack of memory: see" \
            "sacct -j $job -o state,maxrss, and submit again with a larger --mem."
    else
        echo "eagl crashed or lost a rank: $1 ended with status $status." \
            "${first:+The first message was: $first}"
    fi
}

# The job's nodes that eagl has found sick since the attempt began, or that srun could not reach.
# Slurm's name for a node need not be its host name.
sick_nodes() {
    local host
    for host in $([[ $(stat -c %y "$out/sick-hosts") == "$listed" ]] || cat "$out/sick-hosts") \
        $(sed -n 's/.*launch for .* failed on node \([^: ]*\).*/\1/p' <<<"$said"); do
        grep -Fx -e "$host" -e "${host%%.*}" <<<"$nodes" ||
            scontrol show aliases "${host%%.*}" | tr ' ' '\n' | grep -Fx "$nodes"
    done 2>/dev/null | sort -u | paste -sd ,
}

# Prints the nodes that the job excludes already and these, unless it could never start without them.
exclusions_with() {
    local list
    list=$(ask_squeue '=%x')
    list=$(sed -E 's/^=(\(null\))?//' <<<"$list")
    list=${list:+$list,}$1
    sbatch --test-only --partition="$SLURM_JOB_PARTITION" --exclude="$list" "$0" &>/dev/null &&
        echo "$list"
}

# Only a job that is pending can be given nodes to exclude. Slurm answers the requeue with SIGTERM,
# and waits KillWait seconds before it kills this shell.
requeue() {
    trap '' TERM
    scontrol requeue "$job"
    [[ -z $1 ]] || scontrol update JobId="$job" ExcNodeList="$1"
}

# Runs the command and sets $status. It returns if another attempt would change nothing.
attempt() {
    local before began=$SECONDS listed nodes own='' connected='' silent='' said='' try
    before=$(saved_work)
    listed=$(stat -c %y "$out/sick-hosts" 2>/dev/null)
    status=75

    # A step that was killed leaves its PMIx socket, and after a requeue the step with its number
    # cannot start.
    for ((try = 0; try <= ${SLURM_RESTART_COUNT:-0}; ++try)); do
        [[ -z $signalled ]] || break
        began=$SECONDS
        launch "$@"
        [[ -z $own && $((SECONDS - began)) -lt 10 && $(saved_work) == "$before" ]] || break
    done

    # An attempt that saves nothing is the last, unless the next can avoid a sick node. One that
    # hangs gets one more chance, since other nodes may do better.
    local hung=$out/job-$job.hung again='' state sick excluded=''
    if [[ -n $silent || (-z $connected && $((SECONDS - began)) -ge $slow_launch) ]]; then
        [[ -e $hung ]] || again=yes
    fi
    [[ $(saved_work) == "$before" ]] || again=yes
    rm -f "$hung"

    # Complete, or failed work, or bad input.
    [[ $own != [012] ]] || return 0
    [[ -n $own ]] || explain "$1" | grep . >&2

    nodes=$(scontrol show hostnames "$SLURM_JOB_NODELIST")
    sick=$(sick_nodes)
    if [[ -n $sick ]] && ! excluded=$(exclusions_with "$sick"); then
        echo "Not excluding $sick, since the job could not run on the remaining nodes." >&2
    fi

    # When Slurm does not answer, only SIGTERM tells that the job was cancelled.
    state=$(ask_squeue %T)
    if [[ ${state:-RUNNING} != RUNNING || (-z $state && $signalled == *TERM*) ]]; then
        echo "Slurm is ending this job. Finished work is saved." >&2
    elif [[ -z $again$excluded ]]; then
        echo "Not requeued: this attempt made no progress." \
            ${signalled:+"Submit again with more time."} >&2
    elif ((${SLURM_RESTART_COUNT:-0} >= requeues)); then
        echo "Not requeued: the limit of $requeues requeues is reached. Submit again to go on." >&2
    else
        [[ $(saved_work) != "$before" ]] || touch "$hung"
        echo "Requeueing${excluded:+ without $sick}, to go on from what is saved." >&2
        requeue "$excluded"
    fi
    exit "$status"
}
