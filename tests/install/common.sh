# shellcheck shell=bash disable=SC2154 # The scripts that read this set `project`.

# The first block of a language on a page of the manual.
block() { awk -v fence="\`\`\`$1" '$0 == fence { on = 1; next } on && /^```/ { exit } on' "$project/$2"; }

# Makes a git repository of the checkout as it is, uncommitted changes included.
commit_checkout_to() {
  mkdir "$1"
  tar -C "$project" --exclude=./target --exclude=./.git -c . | tar -C "$1" -x
  git -C "$1" init --quiet && git -C "$1" add --all
  git -C "$1" -c user.name=test -c user.email=test@invalid commit --quiet --message 'The checkout'
}
