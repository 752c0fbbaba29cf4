Option Explicit

Private Sub Workbook_Open()
    XlalmRegisterHelp
    XlalmLookAfterResults
End Sub
