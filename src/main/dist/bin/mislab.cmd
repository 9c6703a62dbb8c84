@echo off
rem Starts mislab. MISLAB_JAVA_OPTS adds options for Java, such as -Xmx8g.
setlocal

set "MISLAB_JAVA=java"
if defined JAVA_HOME set "MISLAB_JAVA=%JAVA_HOME:"=%\bin\java.exe"
if defined JAVA_HOME if not exist "%MISLAB_JAVA%" goto missing
if not defined JAVA_HOME where /q java || goto missing

"%MISLAB_JAVA%" -XX:MaxRAMPercentage=70 -Dmislab.terminal=console -Dmislab.command=mislab %MISLAB_JAVA_OPTS% -jar "%~dp0..\lib\mislab.jar" %*
exit /b %ERRORLEVEL%

:missing
echo mislab: "%MISLAB_JAVA%" was not found; install Java 17 or later, or set JAVA_HOME 1>&2
exit /b 1
