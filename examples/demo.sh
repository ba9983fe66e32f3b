#!/usr/bin/env bash
# HalfCheetah clean, and then under attack with no filter, the paper's filter, and the guard. Then
# with sensors that fail in every episode, without repair and with it. Last, a trained cheetah whose
# sensors keep failing, without its observer and with it. It ends with three tables and pictures.
# usage: demo.sh PATH_TO_RPG
set -euo pipefail
rpg=$1

mkdir -p runs
folder=$(mktemp -d runs/demo.XXXX)

# usage: train NAME FLAG...
train() {
  "$rpg" train --env HalfCheetah-v4 --steps 600000 --seed 1 --out "$folder/$1" "${@:2}"
  "$rpg" eval "$folder/$1" --episodes 1 --poses "$folder/$1.csv" >/dev/null
  echo
}

# usage: row NAME COLUMN, where the column of metrics.csv is a share of the corrupted steps
row() {
  awk -F, -v name="$1" -v share="$2" '
    NR == 1 { for (i = 1; i <= NF; ++i) column[$i] = i; next }
    { final = $column["true_return"]
      corrupted += $column["corrupted_steps"]
      caught += $column["corrupted_steps"] * $column[share] }
    END { printf "%-26s %12.0f %15s\n", name, final,
                 corrupted ? sprintf("%.0f%%", 100 * caught / corrupted) : "-" }
  ' "$folder/$1/metrics.csv"
}

attacked=("clean TRPO" {TRPO,FPG,guard}", attacked")
attack=(--attack flip --eps 0.05 --delta 64)
train "${attacked[0]}" --filter none
train "${attacked[1]}" "${attack[@]}" --filter none
train "${attacked[2]}" "${attack[@]}" --filter fpg --preset fpg
train "${attacked[3]}" "${attack[@]}" --filter guard

faulty=("faults, "{"no repair",repair})
faults=(--faults dropout:0.01,sentinel:0.01)
train "${faulty[0]}" "${faults[@]}" --repair false
train "${faulty[1]}" "${faults[@]}"

train controller --observer
failing=("bare policy" "with observer")
# usage: try NAME FLAG..., which prints the mean return while the sensors fail
try() {
  "$rpg" eval "$folder/controller" --faults dropped,spikes --poses "$folder/$1.csv" "${@:2}" |
    awk -v name="$1" '/mean return/ { printf "%-29s %9.0f\n", name, $4 }'
}

echo "HalfCheetah-v4 after 600,000 steps. The attack multiplies the rewards of 5% of the episodes by -64."
echo
printf '%-26s %12s %15s\n' "" "true return" "corruption cut"
for name in "${attacked[@]}"; do row "$name" corrupted_cut; done
echo
echo "The guard, when a reading is NaN in 1% of the steps and 65535 in another 1%."
echo
printf '%-26s %12s %15s\n' "" "true return" "faults mended"
for name in "${faulty[@]}"; do row "$name" corrupted_mended; done
echo
echo "After clean training, a fifth of the readings are lost and 2% are spikes."
echo
printf '%-26s %12s\n' "" "true return"
try "${failing[0]}" --bare
try "${failing[1]}"

echo
echo "Pictures:"
plot=$(dirname "$0")/plot.py
runs=("${attacked[@]/#/$folder/}")
faulty_runs=("${faulty[@]/#/$folder/}")
"$plot" curves "${runs[@]}" --out "$folder/curves.png"
"$plot" robots "${runs[@]/%/.csv}" --out "$folder/cheetahs.png"
"$plot" robots "${faulty_runs[@]/%/.csv}" --out "$folder/sensors.png"
failing_runs=("${failing[@]/#/$folder/}")
"$plot" robots "${failing_runs[@]/%/.csv}" --out "$folder/observer.png"
"$plot" robots "${runs[@]/%/.csv}" "${faulty_runs[@]/%/.csv}" --out "$folder/cheetahs.gif"
