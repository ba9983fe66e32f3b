#!/usr/bin/env bash
# HalfCheetah clean, and then under attack with no filter, the paper's filter, and the guard.
# It ends with a table and pictures.
# usage: demo.sh PATH_TO_RPG
set -euo pipefail
rpg=$1

mkdir -p runs
folder=$(mktemp -d runs/demo.XXXX)

train() {
  "$rpg" train --env HalfCheetah-v4 --steps 600000 --seed 1 \
    --eps 0.05 --delta 64 --attack "$1" --filter "$2" --out "$folder/$1_$2"
  "$rpg" eval "$folder/$1_$2" --episodes 1 --poses "$folder/$3.csv" >/dev/null
  echo
}

row() {
  awk -F, -v learner="$3" -v attack="$1" '
    NR == 1 { for (i = 1; i <= NF; ++i) column[$i] = i; next }
    { final = $column["true_return"]
      corrupted += $column["corrupted_steps"]
      cut += $column["corrupted_steps"] * $column["corrupted_cut"] }
    END { printf "%-8s %-11s %12.0f %15s\n", learner, attack, final,
                 corrupted ? sprintf("%.0f%%", 100 * cut / corrupted) : "-" }
  ' "$folder/$1_$2/metrics.csv"
}

train none none "clean TRPO"
train flip none "TRPO, attacked"
train flip fpg "FPG, attacked"
train flip guard "guard, attacked"

echo "HalfCheetah-v4 after 600,000 steps. The attack multiplies the rewards of 5% of the episodes by -64."
echo
printf '%-8s %-11s %12s %15s\n' learner attack "true return" "corruption cut"
row none none TRPO
row flip none TRPO
row flip fpg FPG
row flip guard guard

echo
echo "Pictures:"
plot=$(dirname "$0")/plot.py
poses=("$folder"/{"clean TRPO",{TRPO,FPG,guard}", attacked"}.csv)
"$plot" curves "$folder"/{none_none,flip_none,flip_fpg,flip_guard} --out "$folder/curves.png"
"$plot" robots "${poses[@]}" --out "$folder/cheetahs.png"
"$plot" robots "${poses[@]}" --out "$folder/cheetahs.gif"
