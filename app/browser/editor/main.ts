import "../../../style/viewer.css";
