#!/bin/sh
# macOS: double-click this file. Linux: run it. It installs qsojudge the first time and opens the workbench.
# If macOS refuses to open it: type "sh " in Terminal, drag this file there and press Return.
# Если macOS не даёт его открыть: наберите в Терминале «sh », перетащите туда этот файл и нажмите Return.
if ! python3 -c 'import sys' >/dev/null 2>&1; then
    echo "qsojudge needs Python. Install Python 3.14 from python.org, then open this file again." >&2
    echo "Для qsojudge нужен Python. Установите Python 3.14 с сайта python.org и откройте этот файл снова." >&2
    exit 2
fi
exec python3 "$(dirname "$0")/install/start.py" "$@"
