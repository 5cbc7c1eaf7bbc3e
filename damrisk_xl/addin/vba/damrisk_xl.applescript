-- Excel for Mac can start a program only through a script in its Application Scripts folder.
on startPython(ticket)
	do shell script quoted form of "INTERPRETER" & " -E -P -m damrisk_xl.addin button " & (ticket as integer) & " 0 > /dev/null 2>&1 &"
	return ""
end startPython
