' Takes the place of the xlwings module, and passes its calls to the test.
Option Explicit

Public Const XLWINGS_VERSION As String = "0.0"

Public Function TestAsk(ByVal subject As String, ByVal details As Variant) As Variant
    Dim reply As Variant
    reply = GetDefaultContext().getValueByName("xlalm.test").callFunction(subject, details)
    If reply(0) <> "" Then Err.Raise 1000, "xlwings", reply(0)
    TestAsk = reply(1)
End Function

Public Function XLPy() As Object
    TestAsk "start", Array()
    Set XLPy = New StandInServer
End Function

Public Function RunPython(PythonCommand As String)
    TestAsk "run_python", Array(PythonCommand)
End Function

Public Function GetConfig(configKey As String, fallback As String, source As String) As Variant
    GetConfig = TestAsk("setting", Array(configKey, source))
End Function

Public Function FileExists(ByVal FileSpec As String) As Boolean
    FileExists = TestAsk("file_exists", Array(FileSpec))
End Function

' The next two replace built-in functions: see BUILT_INS in host.py.
Public Function TestMsgBox(prompt, Optional buttons, Optional title)
    TestAsk "message", Array(prompt)
End Function

Public Function TestCVErr(code) As Variant
    TestCVErr = TestAsk("error_value", Array(code))
End Function
