@echo off
rem Double-click this file, or drop a contest folder on it. It installs qsojudge the first time and opens the workbench.
setlocal
chcp 65001 >nul
title qsojudge
if not exist "%~dp0install\start.py" goto packed

rem A crash gives a negative code, which "if errorlevel 1" would take for success.
set "PYTHON=py -3"
%PYTHON% -c "import sys" >nul 2>&1
if "%errorlevel%"=="0" goto run
rem Without Python, "python" is a stub that only points to the Microsoft Store, and fails here.
set "PYTHON=python"
%PYTHON% -c "import sys" >nul 2>&1
if "%errorlevel%"=="0" goto run

echo qsojudge needs Python. Install Python 3.14 from python.org, then open this file again.
echo Для qsojudge нужен Python. Установите Python 3.14 с сайта python.org и откройте этот файл снова.
start "" "https://www.python.org/downloads/windows/"
goto failed

:packed
echo Unpack the whole archive first: right-click it and choose Extract All.
echo Сначала распакуйте весь архив: щёлкните его правой кнопкой и выберите «Извлечь всё».
goto failed

:run
%PYTHON% "%~dp0install\start.py" %*
if "%errorlevel%"=="0" exit /b 0

:failed
pause
exit /b 2
