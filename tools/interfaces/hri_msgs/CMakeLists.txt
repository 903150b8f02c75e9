cmake_minimum_required(VERSION 3.16)
project(hri_msgs)
set(depends std_msgs)
include(../interfaces.cmake)
