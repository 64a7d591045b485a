# Shared by the scripts in this folder: the project's root, a scratch folder, a clean environment.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
unset PYTHONPATH
export PIP_QUIET=1

new_environment() {
    "${PYTHON:-python3}" -m venv --clear "$scratch/venv"
    source "$scratch/venv/bin/activate"
    hash -r
}
