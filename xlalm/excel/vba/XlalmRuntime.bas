' What the generated worksheet functions and button macros have in common.
Option Explicit
Option Private Module

Private Const TITLE As String = "xlalm"
Private Const FAILED As String = "#VALUE!"
Private Const WORKING As String = "#WORKING"
' Excel rejects a whole array if one text in it is longer.
Private Const MAX_TEXT As Long = 255
Private Const NO_PYTHON As String = "xlalm's Python was not found on this computer. " & _
    "Install xlalm, run ""xlalm addin install"" in a terminal, then restart Excel."
Private Const IN_WIZARD As String = "Choose OK to calculate. " & _
    "If you see this in a cell, press Ctrl+Alt+F9."
Private Const BLOCKED As String = "Windows refused to start Python. Ask IT about Defender's " & _
    "rule ""Block all Office applications from creating child processes"". " & _
    "Meanwhile, save the workbook and type ""xlalm run"" and its file name in a terminal."
Private Const KEEP_RESULTS As String = "xlalm is not installed on this computer. You can read " & _
    "the stored results, but a change to an input turns them into errors. If that happens, " & _
    "close the file without saving."
Private Const PERMISSION_DENIED As Long = 70
Private Const ACCESS_DENIED As Long = -2147024891
Private Const RETRY_SECONDS As Long = 60
' An argument with more cells than this is cut at its sheet's used range.
Private Const MANY_CELLS As Double = 10000

' Why and when Python last failed to start. Otherwise each formula would wait for its own failure.
Private startFailure As String
Private startFailedAt As Date
Private buttonIsRunning As Boolean

Private Function OnMac() As Boolean
    OnMac = InStr(Application.OperatingSystem, "Macintosh") > 0
End Function

' The Python that built this file or, on somebody else's computer, the one in their profile.
Public Function XlalmInterpreter() As String
    Dim found As String
    If OnMac() Then
        ' The sandbox hides whether a file exists, so the profile is trusted first.
        found = GetConfig("INTERPRETER_MAC", "", "user")
        If found = "" Then found = GetConfig("INTERPRETER_MAC", "", "sheet")
    Else
        found = GetConfig("INTERPRETER_WIN", "", "sheet")
        If Not FileExists(found) Then found = GetConfig("INTERPRETER_WIN", "", "user")
        If Not FileExists(found) Then found = ""
    End If
    XlalmInterpreter = found
End Function

' The table from a Python function, or a real error with the reason beside it.
Public Function XlalmCall(ByVal moduleName As String, ByVal functionName As String, _
        ByVal arguments As Variant) As Variant
    Dim server As Object, answer As Variant, reason As String, i As Long
    XlalmKeepEscape
    On Error GoTo Unreachable
    reason = CallObstacle(arguments)
    If reason = "" Then
        For i = LBound(arguments) To UBound(arguments)
            If TypeName(arguments(i)) = "Range" Then
                Set arguments(i) = UsedPart(arguments(i))
                ' Excel calls again when the input is ready.
                If XlalmIsUncalculated(arguments(i)) Then reason = "An input is not calculated yet."
            End If
        Next i
    End If
    If reason = "" Then Set server = StartedPython(reason)
    If reason = "" Then
        ' The brackets pass copies, as xlwings's own wrappers do.
        answer = server.CallUDF((moduleName), (functionName), (arguments))
        If TextAfter(WORKING, answer) <> "" Then
            Do
                XlalmShowStatus "xlalm: " & TextAfter(WORKING, answer)
                answer = server.CallUDF((moduleName), "ANSWER", Array())
            Loop While TextAfter(WORKING, answer) <> ""
            XlalmShowStatus False
        End If
        reason = TextAfter(FAILED, answer)
    End If
    If reason = "" Then
        XlalmMarkIfCutShort answer
        XlalmCall = answer
    Else
        XlalmCall = ErrorPair(reason)
    End If
    Exit Function
Unreachable:
    XlalmCall = ErrorPair(Unanswered(Err.Description))
End Function

' The running Python, or else Nothing and a reason.
Private Function StartedPython(ByRef reason As String) As Object
    If startFailure <> "" And Abs(Now - startFailedAt) * 86400 < RETRY_SECONDS Then
        reason = startFailure
        Exit Function
    End If
    On Error GoTo NotStarted
    Set StartedPython = XLPy()
    Exit Function
NotStarted:
    If IsBlocked(Err.Number, Err.Description) Then
        startFailure = BLOCKED
    Else
        startFailure = Unanswered(Err.Description)
    End If
    startFailedAt = Now
    reason = startFailure
End Function

Private Function IsBlocked(ByVal code As Long, ByVal message As String) As Boolean
    ' Windows words its reason in the user's language. The words before it are the DLL's own.
    IsBlocked = code = PERMISSION_DENIED Or code = ACCESS_DENIED Or _
        InStr(message, "Could not create Python process") > 0
End Function

' Whole columns take seconds to send. The first cell stays, so that positions keep their meaning.
Private Function UsedPart(ByVal block As Object) As Object
    Dim used As Object, nRows As Long, nColumns As Long
    Set UsedPart = block
    If CDbl(block.Rows.Count) * block.Columns.Count <= MANY_CELLS Then Exit Function
    Set used = block.Worksheet.UsedRange
    nRows = Within(used.Row + used.Rows.Count - block.Row, block.Rows.Count)
    nColumns = Within(used.Column + used.Columns.Count - block.Column, block.Columns.Count)
    Set UsedPart = block.Resize(nRows, nColumns)
End Function

Private Function Within(ByVal wanted As Long, ByVal most As Long) As Long
    Within = wanted
    If wanted > most Then Within = most
    If wanted < 1 Then Within = 1
End Function

Private Function Unanswered(ByVal message As String) As String
    ' Each version of xlwings has a DLL of its own, and this file names one of them.
    If InStr(message, "Could not load xlwings") = 0 Then
        Unanswered = "Python did not answer. Run ""xlalm doctor"" in a terminal. " & Gist(message)
    Else
        Unanswered = "This file needs xlwings " & XLWINGS_VERSION & ", which was not found. " & _
            "Renew the add-in with ""xlalm addin install"", or a starter with ""xlalm new"". " & _
            "If that does not help, run ""xlalm doctor""."
    End If
End Function

Private Function CallObstacle(ByVal arguments As Variant) As String
    Dim i As Long
    If OnMac() Then
        CallObstacle = "xlalm's formulas need Excel for Windows. On a Mac, use its buttons."
    ElseIf XlalmInterpreter() = "" Then
        CallObstacle = NO_PYTHON
    ElseIf XlalmInWizard() Then
        CallObstacle = IN_WIZARD
    Else
        For i = LBound(arguments) To UBound(arguments)
            If TypeName(arguments(i)) = "Range" Then
                ' Python would be given the first block alone.
                If arguments(i).Areas.Count > 1 Then
                    CallObstacle = "Argument " & (i + 1) & " is several ranges. Select one block."
                End If
            End If
        Next i
    End If
End Function

' The second cell, if the first is this flag.
' xlwings sends a single row as a flat array and a table as a grid. For Each reads both.
Private Function TextAfter(ByVal flag As String, ByVal answer As Variant) As String
    Dim entry As Variant, flagged As Boolean
    If Not IsArray(answer) Then Exit Function
    For Each entry In answer
        If flagged Then
            TextAfter = entry
            Exit Function
        End If
        If VarType(entry) <> vbString Then Exit Function
        If entry <> flag Then Exit Function
        flagged = True
    Next entry
End Function

Private Function ErrorPair(ByVal reason As String) As Variant
    Dim pair(0 To 0, 0 To 1) As Variant
    pair(0, 0) = CVErr(xlErrValue)
    pair(0, 1) = Left$(reason, MAX_TEXT)
    ErrorPair = pair
End Function

' A message on one line. Of a Python traceback, only the line that names the fault.
Private Function Gist(ByVal message As String) As String
    Dim part As Variant, kept As String, isTraceback As Boolean
    isTraceback = InStr(message, "Traceback") > 0
    For Each part In Split(Replace(message, vbCr, vbLf), vbLf)
        If Trim$(part) <> "" Then
            If isTraceback Then kept = ""
            kept = kept & " " & Trim$(part)
        End If
    Next part
    Gist = Trim$(kept)
End Function

' Runs a button's Python on the active workbook, and leaves Excel's settings as they were.
Public Sub XlalmRun(ByVal statement As String)
    Dim calculationWas As Long, screenWas As Boolean, eventsWere As Boolean, alertsWere As Boolean
    Dim keyWas As Variant, reason As String
    ' Excel takes clicks while it waits for Python.
    If buttonIsRunning Then Exit Sub
    reason = RunObstacle()
    If reason <> "" Then
        MsgBox reason, vbExclamation, TITLE
        Exit Sub
    End If

    calculationWas = Application.Calculation
    screenWas = Application.ScreenUpdating
    eventsWere = Application.EnableEvents
    alertsWere = Application.DisplayAlerts
    On Error Resume Next
    keyWas = Application.CalculationInterruptKey
    ' Esc must not break into this macro before it has put the settings back. Excel resets this.
    XlalmKeepEscape
    If Not OnMac() Then Application.Interactive = False
    On Error GoTo 0

    buttonIsRunning = True
    reason = RunFailure(statement)
    buttonIsRunning = False

    ' One setting that Excel refuses must not hold up the others.
    On Error Resume Next
    If Not OnMac() Then Application.Interactive = True
    ' On a Mac, Python has only just started, and tidies up for itself when it ends.
    If reason <> "" Or Not OnMac() Then
        If Application.Calculation <> calculationWas Then Application.Calculation = calculationWas
        Application.ScreenUpdating = screenWas
        Application.EnableEvents = eventsWere
        Application.DisplayAlerts = alertsWere
        If Not IsEmpty(keyWas) Then Application.CalculationInterruptKey = keyWas
        Application.StatusBar = False
    End If
    On Error GoTo 0
    If reason <> "" Then MsgBox reason, vbExclamation, TITLE
End Sub

Private Function RunFailure(ByVal statement As String) As String
    On Error GoTo Stopped
    Application.StatusBar = "xlalm: starting Python..."
    RunPython statement
    Exit Function
Stopped:
    If IsBlocked(Err.Number, Err.Description) And Not OnMac() Then
        RunFailure = BLOCKED
    Else
        RunFailure = "Python did not finish. Run ""xlalm doctor"" in a terminal. " & _
            Gist(Err.Description)
    End If
End Function

Private Function RunObstacle() As String
    Dim sign As String
    If ActiveWorkbook Is Nothing Then
        RunObstacle = "Open or create a workbook first. " & _
            "If yours is in Protected View, choose Enable Editing."
    ElseIf XlalmInterpreter() = "" Then
        RunObstacle = NO_PYTHON
    Else
        sign = AwkwardSign(ActiveWorkbook.Name)
        If sign <> "" Then
            RunObstacle = "The buttons cannot work on a file with " & sign & _
                " in its name. Save the workbook under another name."
        End If
    End If
End Function

' xlwings puts the workbook's name on a command line, where these signs have a meaning.
Private Function AwkwardSign(ByVal bookName As String) As String
    Dim signs As String, i As Long
    signs = "="
    If OnMac() Then signs = "=""$`|\"
    For i = 1 To Len(signs)
        If InStr(bookName, Mid$(signs, i, 1)) > 0 Then AwkwardSign = Mid$(signs, i, 1)
    Next i
End Function

Public Sub XlalmCalculateAfresh()
    startFailure = ""
    Application.CalculateFull
End Sub

' On opening a starter. Nothing that goes wrong here troubles the user.
Public Sub XlalmLookAfterResults()
    ' As an Object, or an Excel without AutoSave would refuse to compile this module.
    Dim sheet As Object, book As Object
    On Error GoTo Done
    If ThisWorkbook.IsAddin Or OnMac() Then Exit Sub
    If XlalmInterpreter() = "" Then
        MsgBox KEEP_RESULTS, vbInformation, TITLE
        ' Or the errors would reach the colleagues who share the file.
        Set book = ThisWorkbook
        book.AutoSaveOn = False
    Else
        For Each sheet In ThisWorkbook.Worksheets
            XlalmRetryFailed sheet
        Next sheet
    End If
Done:
End Sub

' Gives the Function Wizard the help for one function.
Public Sub XlalmDescribe(ByVal functionName As String, ByVal categoryName As String, _
        ByVal summary As String, ByVal argumentHelp As Variant)
    ' A Mac has no ArgumentDescriptions, and would refuse to compile this whole module.
    #If Mac Then
    #Else
    Dim qualified As String
    qualified = "'" & Replace(ThisWorkbook.Name, "'", "''") & "'!" & functionName
    Application.MacroOptions Macro:=qualified, Description:=summary, Category:=categoryName, _
        ArgumentDescriptions:=argumentHelp
    #End If
End Sub

' Help is a convenience, so nothing that goes wrong here troubles the user.
Public Sub XlalmRegisterHelp()
    Dim wasSaved As Boolean, screenWas As Boolean, mustShow As Boolean
    If OnMac() Then Exit Sub
    wasSaved = ThisWorkbook.Saved
    On Error Resume Next
    mustShow = Not HelpAccepted() And ThisWorkbook.IsAddin
    If mustShow Then
        ' Excel "cannot edit a macro on a hidden workbook", so the add-in is shown for a moment.
        screenWas = Application.ScreenUpdating
        Application.ScreenUpdating = False
        ThisWorkbook.IsAddin = False
        XlalmDescribeAll
        ThisWorkbook.IsAddin = True
        Application.ScreenUpdating = screenWas
    End If
    ' Help counts as an edit, which Excel would ask to save.
    ThisWorkbook.Saved = wasSaved
End Sub

Private Function HelpAccepted() As Boolean
    On Error GoTo Refused
    XlalmDescribeAll
    HelpAccepted = True
    Exit Function
Refused:
    HelpAccepted = False
End Function
